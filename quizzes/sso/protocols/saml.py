"""SAML's web sign-in, begun here. An answer that was not asked for is refused."""

from typing import Any

from allauth.socialaccount.adapter import get_adapter
from allauth.socialaccount.providers.saml import views
from allauth.socialaccount.providers.saml.provider import SAMLProvider
from allauth.socialaccount.providers.saml.utils import build_auth, build_sp_config, fetch_metadata_url_config
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponse
from onelogin.saml2.constants import OneLogin_Saml2_Constants as Constants
from onelogin.saml2.errors import OneLogin_Saml2_Error, OneLogin_Saml2_ValidationError
from onelogin.saml2.settings import OneLogin_Saml2_Settings

from quizzes.common.errors import Conflict
from quizzes.people import accounts
from quizzes.sso.arrival import Wishes
from quizzes.sso.identity import first_of

FAULTS = (OSError, OneLogin_Saml2_Error, OneLogin_Saml2_ValidationError, SyntaxError, ValueError)
"""lxml raises a SyntaxError for what is not XML."""
LASTING = (
    "urn:oasis:names:tc:SAML:attribute:subject-id",
    "urn:oasis:names:tc:SAML:attribute:pairwise-id",
    "urn:oid:1.3.6.1.4.1.5923.1.1.1.13",  # eduPersonUniqueId
    "http://schemas.microsoft.com/identity/claims/objectidentifier",
)
PRINCIPAL_NAME = ("urn:oid:1.3.6.1.4.1.5923.1.1.1.6", "eduPersonPrincipalName")
NO_SUBJECT = "-"

acs = views.acs


def _subject(answer: Any) -> str:
    """A transient NameID changes at each sign-in, and would make a new account each time."""
    attributes = answer.get_attributes()
    name_id = "" if answer.get_nameid_format() == Constants.NAMEID_TRANSIENT else answer.get_nameid()
    return first_of(attributes, LASTING) or name_id or first_of(attributes, PRINCIPAL_NAME)


class Provider(SAMLProvider):
    def extract_uid(self, data: Any) -> str:
        return _subject(data) or NO_SUBJECT

    def extract_extra_data(self, data: Any) -> dict[str, Any]:
        by_email = {"mail": [data.get_nameid()]} if data.get_nameid_format() == Constants.NAMEID_EMAIL_ADDRESS else {}
        claims = by_email | data.get_friendlyname_attributes() | data.get_attributes()
        return {"issuer": data.get_settings().get_idp_data()["entityId"], "subject": _subject(data), "claims": claims}


def _provider(request: HttpRequest) -> Any:
    """With the school's metadata read into the cache, where allauth looks for it."""
    provider = get_adapter().get_provider(request, "saml")
    try:
        fetch_metadata_url_config(provider.app.settings["idp"])
    except Exception as error:  # python3-saml raises a bare Exception for a page that is not metadata
        raise ValueError(f"AUSCULT_SAML_METADATA cannot be read: {error}") from error
    return provider


def metadata(request: HttpRequest, organization_slug: str) -> HttpResponse:
    """Unlike allauth's, it needs nothing from the school, never lapses, and offers the key for encryption too."""
    options = get_adapter().get_provider(request, "saml").app.settings
    site = build_sp_config(request, options, organization_slug)
    has_key = "privateKey" in site
    security = {"authnRequestsSigned": has_key, "wantAssertionsEncrypted": has_key, "metadataValidUntil": ""}
    described = {"sp": site, "security": security | {"allowSingleLabelDomains": True}}
    xml = OneLogin_Saml2_Settings(described, sp_validation_only=True).get_sp_metadata()
    return HttpResponse(xml, content_type="text/xml")


def finish_acs(request: HttpRequest, organization_slug: str) -> HttpResponse:
    _provider(request)
    response: HttpResponse = views.finish_acs(request, organization_slug=organization_slug)
    return response


def sign_in_address(request: HttpRequest, wishes: Wishes, *, afresh: bool) -> str:
    provider = _provider(request)
    saml = build_auth(request, provider)
    address = saml.login(return_to="", force_authn=afresh, set_nameid_policy=False)
    provider.stash_redirect_state(request, "login", data=wishes, state_id=saml.get_last_request_id())
    return str(address)


def claims_of(answer: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    if not answer["subject"]:
        raise Conflict(
            "no_subject",
            "Your school's sign-in sent nothing that lasts to know you by. "
            "It must release subject-id, eduPersonPrincipalName or a persistent NameID. Tell the site's owner.",
        )
    return answer["issuer"], answer["claims"]


def logout(request: HttpRequest, organization_slug: str) -> HttpResponse:
    """The school's sign-out reaches only school accounts. A guest's session is the only key to their results."""
    _provider(request)
    if not ((member := accounts.member_of(request)) and member.school_accounts.exists()):
        request.user = AnonymousUser()
    response: HttpResponse = views.sls(request, organization_slug=organization_slug)
    return response
