"""Schemathesis sends a running site whatever its OpenAPI schema allows, and much that it does not."""

import re

import schemathesis
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from tests.people import Educator
from tests.serving import Site


def test_no_request_causes_a_server_error(simulated_data, postgres_or_sqlite):
    with Site(simulated_data, **postgres_or_sqlite) as site:
        educator = Educator(site.url, site.output)
        token = re.search(r"auscult_[\w-]+", educator.post("/account/tokens/", {"name": "Tests"}).text)[0]
        attempt = educator.post("/api/v1/attempts/", json={"level": "student"}).json()
        known = {"attempts": [attempt["id"]], "questions": [one["id"] for one in attempt["questions"]], "clips": [2, 3]}
        schema, statuses = schemathesis.openapi.from_url(f"{site.url}/api/v1/schema/"), set()

        for operation in (result.ok() for result in schema.get_all_operations()):
            for mode in GenerationMode:

                @settings(max_examples=12, suppress_health_check=list(HealthCheck))
                @given(operation.as_strategy(generation_mode=mode) | st.none(), st.integers(0, 19))
                def send(case, pick):
                    if not case:
                        return
                    if (ids := known.get(case.path.split("/")[3])) and case.path_parameters:  # to get past 404
                        case.path_parameters["id"] = ids[pick % len(ids)]
                    response = case.call(headers={"Authorization": f"Bearer {token}"})
                    statuses.add(response.status_code)
                    assert response.status_code < 500, site.output

                send()
        assert {200, 201, 400, 404} <= statuses
