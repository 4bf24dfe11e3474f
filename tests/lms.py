"""A platform on loopback that answers as Moodle's source does, and that a test can break."""

import functools
import http.server
import json
import re
import threading
import time
from contextlib import contextmanager
from datetime import datetime
from urllib.parse import parse_qsl, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa
from django.test import Client

from auscult.celery import app
from quizzes.jobs.models import Job
from quizzes.lti import claims, grade_passback, keys
from quizzes.lti.claims import DEEP_LINKING, GRADES, LTI, ROLES, ROSTER
from quizzes.lti.models import Platform, SigningKey

LEARNER, INSTRUCTOR = f"{ROLES}membership#Learner", f"{ROLES}membership#Instructor"
PAGE = 2


@functools.cache
def rsa_key(name):
    return rsa.generate_private_key(public_exponent=65537, key_size=2048)


def work():
    """One round of the worker."""
    grade_passback.sweep(everything=False)
    for job in Job.objects.filter(state="queued"):
        app.tasks[job.task](str(job.pk))


class Lms:
    def __init__(self, url):
        self.url, self.kid = url, "first"
        self.members, self.columns, self.scores, self.registered = [], [], [], []
        self.faults = {}
        """By a pattern for the path and body: a status and body to answer with, or seconds to stall."""
        self.configuration = {
            "issuer": url,
            "authorization_endpoint": f"{url}/auth",
            "token_endpoint": f"{url}/token",
            "jwks_uri": f"{url}/certs",
            "registration_endpoint": f"{url}/register",
            "scopes_supported": [claims.SCORE_SCOPE, claims.LINE_ITEM_SCOPE, claims.ROSTER_SCOPE, "openid"],
            "https://purl.imsglobal.org/spec/lti-platform-configuration": {
                "product_family_code": "moodle",
                "messages_supported": [{"type": "LtiDeepLinkingRequest", "placements": ["ContentArea"]}],
            },
        }
        self.registration = {
            "client_id": "client",
            "https://purl.imsglobal.org/spec/lti-tool-configuration": {"deployment_id": "1"},
        }

    def connect(self, client_id="client"):
        addresses = {"auth_url": f"{self.url}/auth", "token_url": f"{self.url}/token", "keys_url": f"{self.url}/certs"}
        return Platform.objects.create(
            name="Moodle", issuer=self.url, client_id=client_id, deployments=["1"], **addresses
        )

    @staticmethod
    def read(token, audience):
        """A token from Auscult, checked against its published keys."""
        published = jwt.PyJWKSet.from_dict(Client().get("/lti/keys/").json())
        return jwt.decode(token, published[jwt.get_unverified_header(token)["kid"]], ["RS256"], audience=audience)

    def answer(self, method, path, headers, body):
        for pattern, fault in self.faults.items():
            if re.search(pattern, f"{path} {body}"):
                return time.sleep(fault) or (200, "") if isinstance(fault, float) else fault
        route, query = urlsplit(path).path, dict(parse_qsl(urlsplit(path).query))
        scope = headers.get("Authorization", "").removeprefix("Bearer ")
        if route == "/certs":
            public = jwt.algorithms.RSAAlgorithm.to_jwk(rsa_key(self.kid).public_key(), as_dict=True)
            return 200, {"keys": [public | {"kid": self.kid}]}
        if route == "/configuration":
            return 200, self.configuration
        if route == "/register" and scope == "once":
            self.registered.append(json.loads(body))
            return 200, self.registration
        if route == "/token":
            self.assertion = dict(parse_qsl(body))["client_assertion"]
            return 200, {"access_token": dict(parse_qsl(body))["scope"]}
        if route == "/members" and scope == claims.ROSTER_SCOPE and "lti-nrps.v2" in headers["Accept"]:
            end = int(query.get("from", 0)) + PAGE
            more = {"Link": f'<{self.url}/members?from={end}>; rel="next"'} if end < len(self.members) else {}
            return 200, {"members": self.members[end - PAGE : end]}, more
        if route == "/lineitems" and scope == claims.LINE_ITEM_SCOPE and query["type_id"] == "1":
            if method == "GET":
                return 200, self.columns
            self.columns.append(json.loads(body) | {"id": f"{self.url}/lineitems/9/lineitem?type_id=1"})
            return 201, self.columns[-1]
        if route.endswith("/lineitem/scores") and scope == claims.SCORE_SCOPE and query == {"type_id": "1"}:
            return self._take(json.loads(body), headers["Content-Type"])
        return 401, ""

    def _take(self, score, kind):
        def second(one):
            return int(datetime.fromisoformat(one["timestamp"]).timestamp())

        if kind != "application/vnd.ims.lis.v1.score+json" or score["gradingProgress"] != "FullyGraded":
            return 400, ""
        if any(one["userId"] == score["userId"] and second(one) >= second(score) for one in self.scores):
            return 409, {"status": 409, "reason": "Refusing score with an earlier timestamp"}
        self.scores.append(score)
        return 200, ""

    @property
    def gradebook(self):
        return {one["userId"]: (one["scoreGiven"], one["scoreMaximum"]) for one in self.scores}

    def begin(self, browser, client_id="client"):
        asked = {"iss": self.url, "client_id": client_id, "login_hint": "7", "lti_message_hint": '{"cmid":3}'}
        return dict(parse_qsl(urlsplit(browser.post("/lti/login/", asked).url).query))

    def token(self, begun, who="ada", roles=(LEARNER,), activity="", *, choosing=False, key=None, changes=None):
        now = int(time.time())
        said = {
            "iss": self.url,
            "aud": begun["client_id"],
            "nonce": begun["nonce"],
            "iat": now,
            "exp": now + 60,
            "sub": who,
            "name": who.title(),
            "email": f"{who}@example.org",
            f"{LTI}version": "1.3.0",
            f"{LTI}message_type": "LtiDeepLinkingRequest" if choosing else "LtiResourceLinkRequest",
            f"{LTI}deployment_id": "1",
            f"{LTI}roles": list(roles),
            f"{LTI}context": {"id": "2", "title": "Chest medicine"},
            f"{LTI}resource_link": {"id": "5", "title": "Week 1 test"},
            f"{LTI}custom": {"activity": activity} if activity else [],
            ROSTER: {"context_memberships_url": f"{self.url}/members"},
            GRADES: {
                "scope": [claims.SCORE_SCOPE, claims.LINE_ITEM_SCOPE],
                "lineitem": f"{self.url}/lineitems/4/lineitem?type_id=1",
                "lineitems": f"{self.url}/lineitems?type_id=1",
            },
            f"{DEEP_LINKING}deep_linking_settings": {
                "deep_link_return_url": f"{self.url}/return?sesskey=x",
                "accept_types": ["ltiResourceLink"],
                "data": "opaque",
            },
        }
        said = {name: value for name, value in (said | (changes or {})).items() if value is not None}
        token = jwt.encode(said, rsa_key(key or self.kid), "RS256", headers={"kid": self.kid})
        return {"state": begun["state"], "id_token": token}

    def launch(self, *arguments, browser=None, client_id="client", **options):
        """Returns the page on which the browser ends, having chosen a level if it was asked for one."""
        browser = browser or Client(headers={"Sec-Fetch-Dest": "document"})
        page = browser.post(
            "/lti/launch/", self.token(self.begin(browser, client_id), *arguments, **options), follow=True
        )
        if "What is your training level?" in page.text:
            page = browser.post(page.request["PATH_INFO"], {"level": "student"}, follow=True)
        return page


@functools.cache
def _site_keys():
    return [(key.kid, key.private_pem, key.public_jwk) for key in keys.live()]


def lend_site_keys():
    for kid, pem, public in _site_keys():  # making them anew would be most of each test's time
        SigningKey.objects.get_or_create(kid=kid, defaults={"private_pem": pem, "public_jwk": public})


@contextmanager
def running():
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            sent = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            status, body, *headers = lms.answer(self.command, self.path, self.headers, sent)
            self.send_response(status)
            for name, value in dict(*headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

        do_POST = do_GET

        def log_message(self, *arguments):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        lms = Lms(f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        yield lms
        server.shutdown()
