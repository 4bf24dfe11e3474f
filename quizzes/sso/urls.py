from django.urls import path, re_path

from quizzes.sso.views import start, step

# django-allauth finds these by their names and arguments.
SAML = "^sso/(?P<organization_slug>saml)"
pages = [
    path("sso/", start, name="sso-start"),
    re_path("^sso/(?P<provider_id>oidc)/callback/$", step("oidc", "callback"), name="openid_connect_callback"),
    re_path(f"{SAML}/metadata/$", step("saml", "metadata"), name="saml_metadata"),
    re_path(f"{SAML}/acs/$", step("saml", "acs"), name="saml_acs"),
    re_path(f"{SAML}/acs/finish/$", step("saml", "finish_acs"), name="saml_finish_acs"),
    re_path(f"{SAML}/logout/$", step("saml", "logout"), name="saml_sls"),
]
