"""What a learner does in a case."""

from playwright.sync_api import expect

from tests.browser.steps import press


def examine(page, finding="crackles"):
    """Names every site that is left, and stops at the question of what it suggests."""
    expect(page.locator(".spot[aria-current]")).to_be_visible()
    for _ in range(page.locator(".spot:not([data-finding])").count()):
        page.locator(f".naming[value={finding}]").click()
        page.locator("#onward").click()
    expect(page.get_by_role("heading", name="What does it suggest?")).to_be_visible()


def work_case(page):
    """From a case's history, or its examination, to its debrief."""
    page.locator("#begin, #exam").wait_for()
    if page.locator("#begin").count():
        press(page, "Listen to the chest")
    examine(page)
    page.locator("[name=conclusion]").first.click()
    expect(page.locator("#debrief")).to_be_visible()
