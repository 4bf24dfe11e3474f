"""OpenID Connect and SAML, through django-allauth.

Each protocol's module has `sign_in_address`, `claims_of`, its views, and the `FAULTS` that mean a provider is at fault.
"""
