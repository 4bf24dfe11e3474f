import re

from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.case_steps import examine, work_case
from tests.browser.steps import check_page, press


def test_a_visitor_examines_a_chest_and_concludes(site, visit):
    page = visit(site, 390)
    page.goto("/cases/")
    expect(page.locator(".case-card")).to_have_count(11)
    check_page(page)
    press(page, "Open the case", "link")
    expect(page.locator("h1")).to_have_text("Three pillows at night")
    check_page(page)
    press(page, "Listen to the chest")
    press(page, "Left lower posterior")
    steps.plays(page, "#exam")
    press(page, "Other side")
    expect(page.locator("#site")).to_have_text("Right lower posterior")

    page.context.set_offline(True)
    page.keyboard.press("3")
    expect(page.locator("#trouble")).to_contain_text("Not saved")
    page.context.set_offline(False)
    page.keyboard.press("3")
    expect(page.locator("#verdict")).to_have_text("Fine crackles, not wheezes")
    page.wait_for_function("() => document.querySelector('.track img').naturalWidth > 0")
    press(page, "Bring it out")
    expect(page.locator(".processed")).to_contain_text("Processed")
    check_page(page)

    page.reload()
    expect(page.locator(".spot[data-finding=crackles]")).to_have_count(1)
    examine(page, "normal")
    expect(page.locator(".findings")).to_contain_text("Fine crackles left lower posterior, right lower posterior")
    press(page, "Heart failure")
    expect(page.locator("#debrief")).to_contain_text(re.compile("You were right.*4 of 6 sites", re.DOTALL))
    check_page(page)


def test_an_educator_writes_a_case_and_sees_a_learners_result(site, visit):
    page = visit(site)
    steps.as_educator(site, page)
    page.goto("/cohorts/")
    page.get_by_label("Name").first.fill("Year 3")
    page.get_by_label("Name").first.press("Enter")
    link = page.locator("#link").input_value()
    page.goto("/cases/write/")
    words = {"Title": "Night cough", "History": "A boy of 9.", "Right answer": "Asthma", "Wrong answers": "Croup"}
    for label, text in (words | {"Explanation": "He wheezes."}).items():
        page.get_by_label(label).fill(text)
    press(page, "Choose the sounds")
    press(page, "Left lateral", "link")
    expect(page.locator("h1")).to_have_text("Left lateral")
    check_page(page)
    press(page, "Use this clip")
    expect(page.get_by_role("link", name="Try it as a learner")).to_be_visible()
    check_page(page)
    press(page, "Set for Year 3")

    learner = visit(site, 390)
    learner.goto(link)
    learner.get_by_label("Name").first.fill("Ada")
    learner.get_by_label("level").first.select_option("student")
    press(learner, "Join")
    press(learner, "Open cases", "link")
    press(learner, "Open the case", "link")
    expect(learner.locator("h1")).to_have_text("Night cough")
    work_case(learner)

    page.reload()
    page.get_by_text("Each learner", exact=True).click()
    expect(page.locator("main")).to_contain_text("1 of 1 finished")
    check_page(page)
