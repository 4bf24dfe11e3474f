"""An educator and a learner at a running site, over HTTP."""

import io
import re
import zipfile

import requests

from classifier.findings import Finding
from classifier.simulator import simulate
from tests.factories import LABELS, PASSWORD
from tests.serving import until


class Visitor(requests.Session):
    def __init__(self, url):
        super().__init__()
        self.url, self.trust_env = url, False

    def request(self, method, path, **options):
        token = {"X-CSRFToken": self.cookies.get("csrftoken", "")}
        address = path if path.startswith("http") else self.url + path
        return super().request(method, address, headers=token | options.pop("headers", {}), timeout=60, **options)

    def submit(self, path, fields, **options):
        self.get(path)
        response = self.post(path, fields, **options)
        assert response.history, re.findall("error.*", response.text)
        return response


class Educator(Visitor):
    def __init__(self, url, output=""):
        """By the one-time link in what `serve` printed, or else by signing in."""
        super().__init__(url)
        link, email = re.search(r"/setup/\S+", output), "owner@example.org"
        fields = {"name": "Owner", "email": email} if link else {"username": email}
        self.submit(link[0] if link else "/sign-in/", fields | {"password": PASSWORD})

    def set_assessment(self, per_class=2):
        """Returns its address, and the path by which learners join."""
        cohort = self.submit("/cohorts/", {"name": "Year 3"}).url
        rules = {"title": "Exam", "dataset": "simulator", "time_zone": "UTC", "attempts": 1, "feedback": "each"}
        address = self.submit(f"{cohort}new/", rules | dict.fromkeys(LABELS, per_class)).url
        return address, re.search(r"/join/\w+/", self.post(f"{address}act/", {"publish": ""}).text)[0]

    def upload(self, count, seed=900):
        """Returns the address of the upload's page."""
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            for number in range(seed, seed + count):
                archive.writestr(f"wheezes/{number}.wav", simulate(Finding.WHEEZES, number).sound.encode())
        files = {"files": ("ward.zip", content.getvalue())}
        return self.submit("/library/add/", {"origin": "simulated", "reserved": "0"}, files=files).url

    def outcome(self, page):
        """The message of the page's job, once that has ended."""
        return until(lambda: re.search(r'role="status">(.+?)</p>', self.get(page).text), 150)[1]


class Learner(Visitor):
    def __init__(self, url, link):
        super().__init__(url)
        self.submit(link, {"name": "Ada", "level": "student"})

    def sit(self):
        assessment = self.get("/api/v1/assessments/").json()["results"][0]["id"]
        return self.post(f"/api/v1/assessments/{assessment}/attempts/", json={}).json()

    def answer(self, question, choice="normal"):
        return self.post(f"/api/v1/questions/{question['id']}/answer/", json={"choice": choice})
