"""Reading for a panel on a phone and at a desk, and passing the readings on."""

import json

from playwright.sync_api import expect

from tests.browser import panel_steps, steps
from tests.browser.panel_steps import at_clip


def test_a_panel_from_invitation_to_another_school(site, visit):
    educator = visit(site)
    steps.as_educator(site, educator)
    first, second, _, adjudicators = panel_steps.start_panel(educator, "simulator", 2, steps.check_page)
    clips = panel_steps.clips_of(site, first)

    page = visit(site, 390)
    page.goto(first)
    steps.check_page(page)
    steps.press(page, "Begin")
    at_clip(page, 1)
    steps.press(page, "Next")
    expect(page.locator("#hint")).to_contain_text("Name what you hear")
    steps.press(page, "Normal")
    steps.press(page, "Next")
    at_clip(page, 2)
    page.keyboard.press("b")
    at_clip(page, 1)
    expect(page.locator(".answer[aria-pressed=true]")).to_contain_text(["Normal"])
    for key in "23m":
        page.keyboard.press(key)
    page.evaluate("() => { const audio = document.querySelector('audio'); audio.pause(); audio.currentTime = 7.5; }")
    page.keyboard.press("m")
    expect(page.locator(".answer[aria-pressed=true]")).to_contain_text(["Crackles", "Wheezes"])
    expect(page.locator(".shade")).to_have_count(1)
    steps.check_page(page)
    page.keyboard.press("Enter")
    at_clip(page, 2)
    ((findings, marks),) = steps.stored(site, "SELECT findings, marks FROM panels_reading")
    assert json.loads(findings) == ["crackles", "wheezes"]
    assert [(mark["finding"], mark["end"]) for mark in json.loads(marks)] == [("wheezes", 7.5)]

    panel_steps.read(page, first, [label for _, label in clips[1:]], first=2)
    panel_steps.read(page, second, [label for _, label in panel_steps.clips_of(site, second)])
    educator.reload()
    expect(educator.locator("main")).to_contain_text("8 of 8 read")
    steps.check_page(educator)
    steps.press(educator, "Close the reading")
    expect(educator.locator(".outcomes")).to_contain_text("1 Disputed")

    page.goto(adjudicators)
    steps.press(page, "Begin")
    expect(page.locator("#votes")).to_contain_text("crackles and wheezes")
    panel_steps.read(page, adjudicators, ["rhonchi" if clips[0][1] == "normal" else "normal"])
    educator.reload()
    expect(educator.locator(".outcomes")).to_contain_text("1 Confirmed with a new label")
    expect(educator.locator("#agreement")).to_contain_text("only 8 clips")
    steps.check_page(educator)

    educator.get_by_label("Your school's name").fill("Test school")
    exported = steps.download(educator, "Export", "button").read_bytes()
    steps.press(educator, "Reopen the reading")
    steps.press(educator, "Reading panels", "link")
    steps.attach(educator, "File of readings", "readings.csv", exported)
    steps.press(educator, "Import")
    steps.press(educator, "Trust these readings")
    steps.press(educator, f"Clip {clips[0][0]}", "link")
    expect(educator.locator("main")).to_contain_text("panel of 2 simulated readers at Test school")
    steps.check_page(educator)
