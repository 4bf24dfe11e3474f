"""Hear a lung, answer, see the AI and the spectrogram, and read the result as the educator."""

import json
import re

import pytest
from playwright.sync_api import expect

from classifier.datasets import registry
from tests.browser import steps
from tests.factories import LABELS, wrong
from tests.serving import Site

ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


@pytest.fixture(params=["patient", "simulated"])
def started(request, tmp_path, browser):
    if request.param == "simulated":
        with Site(request.getfixturevalue("simulated_data")) as site:
            yield site, request.param
        return
    first, fetched = request.getfixturevalue("first_real_start")
    assert len(fetched) == len(registry.entries()) + 2  # and two zips
    assert f"{len(registry.entries()) // 2} from SPRSound" in first.output
    yield request.getfixturevalue("real_site"), request.param


def check_feedback(page, truth, choice, origin):
    expect(page.locator("#verdict")).to_contain_text(re.compile(f"{'Right' if choice == truth else 'Wrong'}.*{truth}"))
    expect(page.locator("#listen-for")).not_to_be_empty()
    scope = page.locator("#quiz .scope")
    page.wait_for_function("() => document.querySelector('#quiz .track img').naturalWidth > 500")
    expect(scope).to_contain_text(re.compile("1000 Hz.*7 s", re.DOTALL))
    for part in (".wave", ".playhead", ".mark"):
        expect(scope.locator(part).first).to_be_visible()
    facts = (
        r"Patient.*year.*(Left|Right).*SPRSound.*CC BY" if origin == "patient" else "Simulated.*no patient was recorded"
    )
    expect(page.locator("#origin")).to_contain_text(re.compile(facts))
    opinion = page.locator("#feedback .opinion")
    if "Unusable" in opinion.inner_text():  # as the AI says of a few real clips
        expect(page.locator("#quiz .trace, #feedback .opinion .bar")).to_have_count(0)
        return
    expect(scope.locator(".trace").first).to_be_visible()
    shares = dict(zip(LABELS, map(int, re.findall(r"(\d+)%", opinion.locator(".bars").inner_text())), strict=True))
    assert sum(shares.values()) == pytest.approx(100, abs=2)
    if "AI was right" in opinion.inner_text():
        assert shares[truth] == max(shares.values())
    else:
        expect(opinion).to_contain_text("AI was wrong")


def test_a_whole_quiz_and_its_result_on_the_educators_page(started, visit):
    site, origin = started
    page, responses = visit(site), []
    page.on("response", lambda response: responses.append(response))
    steps.start_quiz(page, "Resident")
    steps.press(page, "Play the clip")  # the second click
    truths, pages, sounds = steps.truths(site, page), set(), set()
    assert (page.locator("#quiz .tag:visible").all_inner_texts() == ["Simulated"]) == (origin == "simulated")
    for number, truth in enumerate(truths, 1):
        steps.at_question(page, number)
        steps.plays(page)
        pages.add(re.sub(r"Question \d+", "", page.locator("main").inner_text()).split("How sure")[1])
        expect(page.locator("#quiz .track > *")).to_have_count(0)
        choice = truth if number > 5 else wrong(truth)
        before = page.locator("#answers").bounding_box()
        steps.choose(page, choice)
        assert page.locator("#answers").bounding_box() == before
        check_feedback(page, truth, choice, origin)
        if number == 1:
            listed = json.loads(page.locator("#attempt").text_content())
            assert {ID.sub("", json.dumps(one | {"number": 0})) for one in listed["questions"]} == {
                '{"id": "", "number": 0, "audio": "/api/v1/questions//audio/", '
                '"plays": 0, "answered": false, "done": false, "correct": null}'
            }
        page.locator("#next").click()
    expect(page.locator("h1")).to_have_text("15 of 20 right")
    expect(page.locator(".miss img")).to_have_count(5)

    # Before an answer, every question looks the same: in the page, and in the address, headers and size of its audio.
    for response in responses:
        if "/questions/" in response.url and "/audio/" in response.url:
            headers = {name: value for name, value in response.headers.items() if name not in ("date", "content-range")}
            sounds.add((ID.sub("", response.url), json.dumps(headers, sort_keys=True)))
    assert len(pages) == len(sounds) == 1

    educator = visit(site)
    steps.as_educator(site, educator)
    expect(educator.locator("#means tr").nth(0)).to_contain_text("Resident")
    expect(educator.locator("#means tr").nth(1)).to_contain_text("75.0")
    expect(educator.locator("#overall .main-svg .bars .point")).to_have_count(2)
    assert ("Simulated sounds" in educator.locator("main").inner_text()) == (origin == "simulated")
