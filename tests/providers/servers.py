"""Real identity providers on loopback. Each yields the variables that point a site at it."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests import serving
from tests.conftest import absent

SIMPLESAMLPHP = Path("/usr/share/simplesamlphp")
SAML_FILES = {
    "config.php": """$config = [
        'baseurlpath' => '{url}/', 'certdir' => '{folder}', 'metadatadir' => '{folder}', 'tempdir' => '{folder}',
        'session.phpsession.savepath' => '{folder}', 'logging.handler' => 'errorlog', 'secretsalt' => 'salt',
        'enable.saml20-idp' => true, 'module.enable' => ['exampleauth' => true], 'session.cookie.secure' => false,
    ];""",
    "authsources.php": """$config = ['people' => [
        'exampleauth:UserPass',
        'ada:secret' => [
            'urn:oid:1.3.6.1.4.1.5923.1.1.1.6' => 'al1@school.example', 'urn:oid:2.5.4.42' => 'Ada',
            'urn:oid:2.5.4.4' => 'Löw', 'urn:oid:0.9.2342.19200300.100.1.3' => 'Ada@School.example', 'uid' => 'al1',
        ],
        'ben:secret' => ['eduPersonPrincipalName' => 'b@school.example', 'mail' => 'ben@elsewhere.example'],
        'cy:secret' => ['mail' => 'cy@school.example'],
    ]];""",
    "saml20-idp-hosted.php": """$metadata['{url}/idp'] = [
        'host' => '__DEFAULT__', 'privatekey' => 'idp.pem', 'certificate' => 'idp.pem', 'auth' => 'people',
    ];""",
    "saml20-sp-remote.php": """$metadata['{site}/sso/saml/metadata/'] = [
        'AssertionConsumerService' => '{site}/sso/saml/acs/', 'SingleLogoutService' => '{site}/sso/saml/logout/',
        'certificate' => 'site.pem', 'assertion.encryption' => true, 'validate.authnrequest' => true,
    ];""",
}


@contextmanager
def oidc_provider(site):
    folder, port = Path(os.environ.get("AUSCULT_TEST_OIDC", "")), serving.free_port()
    if not (shutil.which("node") and (folder / "node_modules" / "oidc-provider").is_dir()):
        absent("Needs node, and AUSCULT_TEST_OIDC set to a folder where tests/providers/package.json is installed.")
    command = ["node", Path(__file__).with_name("oidc.mjs"), folder, port, site]
    with serving.running(command, port, stderr=subprocess.DEVNULL):
        yield {
            "AUSCULT_OIDC_ISSUER": f"http://127.0.0.1:{port}",
            "AUSCULT_OIDC_CLIENT_ID": "auscult",
            "AUSCULT_OIDC_CLIENT_SECRET": "secret",
        }


@contextmanager
def saml_provider(site, folder):
    """It wants signed requests, encrypts its assertions and gives transient NameIDs, as Shibboleth does."""
    if not (shutil.which("php") and SIMPLESAMLPHP.is_dir()):
        absent("Needs Debian's simplesamlphp, php-cli, php-xml and php-mbstring.")
    url = f"http://127.0.0.1:{(port := serving.free_port())}"
    for name, text in SAML_FILES.items():
        (folder / name).write_text("<?php\n" + text.format(url=url, folder=folder, site=site))
    for pem in (folder / "idp.pem", folder / "site.pem"):
        request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test", "-keyout", "-"]
        pem.write_bytes(subprocess.run(request, capture_output=True, check=True).stdout)
    command = ["php", "-d", "display_errors=0", "-S", f"127.0.0.1:{port}", "-t", SIMPLESAMLPHP / "www"]
    variables = os.environ | {"SIMPLESAMLPHP_CONFIG_DIR": str(folder)}
    with (folder / "php.log").open("w") as log, serving.running(command, port, env=variables, stderr=log):
        yield {
            "AUSCULT_SAML_METADATA": f"{url}/saml2/idp/metadata.php",
            "AUSCULT_SAML_KEY_FILE": folder / "site.pem",
            "AUSCULT_SSO_DOMAINS": "school.example",
        }
