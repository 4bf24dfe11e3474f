"""A lecture, run from a clicker's keys, through a reload, a phone that is offline and a restart of the server."""

import shutil

from playwright.sync_api import expect

from tests.browser import steps
from tests.factories import wrong
from tests.serving import Site, free_port


def click(projector, key, heading):
    projector.wait_for_timeout(450)  # a faster press is taken for a bounce
    projector.keyboard.press(key)
    expect(projector.locator("h1")).to_contain_text(heading)


def vote(phone, label):
    phone.locator(f".answer[value={label}]").click()


def test_a_lecture(first_real_start, visit, tmp_path):
    data, port = shutil.copytree(first_real_start[0].data, tmp_path / "data"), free_port()
    with Site(data, port) as site:
        projector = visit(site)
        steps.as_educator(site, projector)
        steps.press(projector, "Live", "link")
        projector.get_by_label("Clips to draw").fill("1")
        steps.check_page(projector)
        steps.press(projector, "Create session")
        plan = projector.url
        steps.press(projector, "Open on the projector", "link")
        steps.check_page(projector)
        early, late = visit(site, 390), visit(site, 390)
        early.goto("/live/")
        early.get_by_label("The code on the screen").fill(projector.locator(".code").inner_text().lower())
        steps.press(early, "Join")
        expect(early.locator("h1")).to_have_text("You are in")

        click(projector, "PageDown", "Clip 1 of 1")
        steps.plays(projector, "#sound")
        ((label,),) = steps.stored(site, "SELECT label FROM live_round")
        vote(early, wrong(label))
        expect(projector.locator("#count")).to_have_text("1 vote")
        early.reload()
        expect(early.locator("#status")).to_contain_text("your vote is in")
        steps.check_page(early)
        late.goto(early.url)

    vote(late, label)
    expect(late.locator("#status")).to_contain_text("Sending")
    with Site(data, port) as site:
        expect(projector.locator("#count")).to_have_text("2 votes")
        click(projector, "PageDown", "What the room heard")
        click(projector, "PageUp", "vote again")
        expect(early.locator("h1")).to_contain_text("vote again")
        early.context.set_offline(True)
        vote(early, label)
        early.context.set_offline(False)
        expect(projector.locator("#count")).to_have_text("1 of 2 voted again")
        click(projector, "PageDown", "How the room shifted")
        expect(projector.locator(f"#split [data-finding={label}]")).to_contain_text("50% → 100%")
        click(projector, "PageDown", f"It was {label}")
        expect(projector.locator("#sound .track img")).to_be_visible()
        expect(projector.locator("#verdicts")).to_contain_text(f"The room: {label}")
        for width, height in ((1920, 1080), (1280, 720), (1024, 768)):
            projector.set_viewport_size({"width": width, "height": height})
            assert projector.evaluate("document.documentElement.scrollHeight") <= height + 1
        steps.check_page(projector)
        expect(early.locator("#status")).to_contain_text("You were right")
        steps.press(early, "See its spectrogram")
        expect(early.locator(".track img")).to_be_visible()
        steps.check_page(early)

        click(projector, "PageDown", "")
        expect(projector.locator("#final")).to_contain_text("1The room, of 1")
        projector.goto(plan)
        steps.check_page(projector)
        assert steps.stored(site, "SELECT count(*) FROM live_vote") == [(3,)]


def test_the_question_page_and_its_first_sound_are_light(site, visit):
    page = visit(site)
    steps.start_quiz(page)
    fresh = visit(site, storage_state=page.context.storage_state())
    requests = []
    fresh.on("request", lambda request: requests.append(request))
    fresh.goto(page.url)
    fresh.wait_for_function("() => document.querySelector('#quiz audio').readyState === 4")
    sizes = [one.sizes() for one in requests]
    assert len(requests) + 1 <= 8, [one.url for one in requests]  # a browser with a window also asks for the icon
    assert 128_000 < sum(one["responseBodySize"] + one["responseHeadersSize"] for one in sizes) <= 250_000
