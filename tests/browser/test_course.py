"""A new guest follows Continue, on real recordings."""

import json
import re

from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.case_steps import work_case

FIRST_SCREEN = 664
"""What Safari shows of a page on an iPhone that is 844 px tall."""


def listen_and_answer(page, labels, first=1):
    for number, label in enumerate(labels, first):
        steps.at_question(page, number)
        if number == 1:
            steps.press(page, "Play the clip")
        page.wait_for_function("() => document.querySelector('#quiz audio').played.length")
        steps.choose(page, label)
        page.locator("#next").click()
    page.wait_for_url("**/result/")


def go_on(page):
    with page.expect_navigation():
        page.locator("main .primary", has_text="Continue").click()


def point(site, page):
    (events,) = steps.stored(site, "SELECT events FROM course_pointing WHERE id = ?", steps.attempt_id(page))[0]
    marks = [one for one in json.loads(events) if one["finding"] != "normal"]
    expect(page.locator("#tap")).to_be_focused()
    expect(page.locator(".track > *")).to_have_count(0)
    page.keyboard.press("Space")
    steps.plays(page, "#pointing")
    page.evaluate("document.querySelector('audio').pause()")
    for mark in marks:
        page.evaluate("(at) => (document.querySelector('audio').currentTime = at)", mark["start"] + 0.1)
        page.keyboard.press("Space")
    steps.check_page(page)
    steps.press(page, "Check")
    expect(page.locator("#verdict")).to_contain_text(re.compile(r"You found (\d) of \1"))
    expect(page.locator("#verdict")).to_be_focused()


def test_from_the_home_page_through_a_unit_a_drill_and_a_case(real_site, visit):
    page = visit(real_site, 390)
    page.goto("/")
    steps.check_page(page)
    steps.press(page, "Start the course", "link")
    expect(page.locator(".card .track img")).to_have_count(2)
    steps.check_page(page)
    page.get_by_label("Your training level").select_option("student")
    go_on(page)
    steps.at_question(page, 1)
    truths = steps.truths(real_site, page)
    listen_and_answer(page, [{"normal": "crackles", "crackles": "normal"}[one] for one in truths])
    steps.check_page(page)

    page.locator(".miss a", has_text="Crackles").first.click()
    expect(page.locator("#explanation")).to_contain_text("Crackles are marked in")
    for part in ("#quiz .track img", "#explanation", "#ai-verdict", "#compare"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= FIRST_SCREEN, part
    page.locator("#quiz [data-lift]").click()
    expect(page.locator("#quiz .processed")).to_have_text("Processed: finding lifted")
    steps.plays(page)
    page.keyboard.press("Space")  # still pauses, after a click on a button of the player
    page.wait_for_function("() => document.querySelector('#quiz audio').paused")
    steps.check_page(page)
    for fade in ("lifted by half", "The real sound"):
        page.evaluate("() => { const one = document.querySelector('#quiz audio'); one.currentTime = 7.9; one.play(); }")
        expect(page.locator("#quiz .processed")).to_contain_text(fade)
        page.wait_for_function("() => document.querySelector('#quiz audio').currentTime < 7")
        steps.plays(page)
    steps.press(page, "Compare with normal")
    steps.plays(page, "#contrast")

    page.goto("/")
    go_on(page)
    point(real_site, page)
    steps.check_page(page)
    go_on(page)
    steps.press(page, "Show me")
    go_on(page)
    steps.press(page, "Start the drill")
    steps.at_question(page, 1)
    expect(page.locator("#quiz [data-lift]")).to_be_hidden()
    page.keyboard.press("c")
    expect(page.get_by_role("button", name="Certain")).to_have_attribute("aria-pressed", "true")
    listen_and_answer(page, steps.truths(real_site, page))
    go_on(page)
    expect(page.locator("h1")).to_have_text("Normal or crackles")
    go_on(page)
    steps.at_question(page, 1)
    listen_and_answer(page, steps.truths(real_site, page))
    expect(page.locator("main")).to_contain_text("You have passed this unit")
    page.goto("/course/")
    steps.check_page(page)
    page.locator(".path a", has_text="Cases").click()
    page.locator("main .primary").first.click()
    work_case(page)
    expect(page.locator("main")).to_contain_text(re.compile("KAUH|SPRSound"))


def test_adults_are_a_plain_choice_and_the_library_lists_its_sets(real_site, visit):
    page = visit(real_site, 390)
    page.goto("/")
    page.get_by_label("Adults").first.check()
    steps.press(page, "Intern")
    steps.at_question(page, 1)
    steps.press(page, "Play the clip")
    steps.plays(page)
    steps.choose(page, steps.truths(real_site, page)[0])
    expect(page.locator("#origin")).to_contain_text(re.compile("Patient.*Sex.*Diagnosis.*KAUH"))
    owner = visit(real_site)
    steps.as_educator(real_site, owner)
    owner.goto("/library/")
    expect(owner.locator(".sets > li", has_text="Fetched")).to_have_count(3)
    steps.check_page(owner)


def test_an_educator_sets_the_course(real_site, visit):
    owner = visit(real_site)
    steps.as_educator(real_site, owner)
    owner.goto("/cohorts/")
    owner.get_by_label("Name").fill("Year 3")
    owner.get_by_label("Name").press("Enter")
    learner = visit(real_site)
    learner.goto(owner.locator("#link").input_value())
    learner.get_by_label("Name").fill("Ada")
    learner.get_by_label("level").select_option("student")
    learner.locator("main .primary").click()
    steps.press(owner, "Course", "link")
    steps.press(owner, "Set the course")
    learner.reload()
    steps.press(learner, "Start the course", "link")
    go_on(learner)
    steps.at_question(learner, 1)
    owner.reload()
    expect(owner.locator(".places")).to_contain_text(re.compile("Ada.*At “Normal or crackles”", re.DOTALL))
    steps.check_page(owner)
