"""What people do on the pages."""

import os
import re
import sqlite3
from contextlib import closing
from urllib.parse import urlparse

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.factories import PASSWORD

WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"], "resultTypes": ["violations"]}
# Only these cross to Python: axe's whole result takes longer to send than to find.
VIOLATIONS = """async (options) => (await axe.run(options)).violations.flatMap(
    (rule) => rule.nodes.map((node) => `${rule.id}: ${node.html} ${node.failureSummary}`))"""


def stored(site, query, *values):
    with closing(sqlite3.connect(site.data / "auscult.sqlite3")) as database, database:
        return database.execute(query, values).fetchall()


def attempt_id(page):
    return page.url.split("/")[-2].replace("-", "")


def truths(site, page):
    """The labels of the open quiz, from the database: the page must not know them."""
    query = "SELECT label FROM attempts_question WHERE attempt_id = ? ORDER BY number"
    return [label for (label,) in stored(site, query, attempt_id(page))]


def press(page, name, role="button"):
    target = page.get_by_role(role, name=name).first
    target.tap() if page.viewport_size["width"] < 600 else target.click()


def attach(page, label, name, content):
    page.get_by_label(label).set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def download(page, name, role="link"):
    with page.expect_download() as started:
        press(page, name, role)
    return started.value.path()


def compose(page, fields):
    for label, value in fields.items():
        page.get_by_label(label).first.fill(str(value))
    press(page, "Create draft")
    expect(page.locator("h1")).to_contain_text("Draft")


def publish(page):
    """Returns the learners' link."""
    press(page, "Publish")
    return page.get_by_label("Learners come in by this link").input_value()


def start_quiz(page, level="Student"):
    page.goto("/")
    press(page, level)
    at_question(page, 1)


def at_question(page, number):
    expect(page.locator("h1")).to_contain_text(f"Question {number} of")


def choose(page, label):
    page.locator(f".answer[value={label}]").click()
    expect(page.locator("#next")).to_be_visible()


def answer_all(page, labels, first=1):
    for number, label in enumerate(labels, first):
        at_question(page, number)
        choose(page, label)
        page.locator("#next").click()
    page.wait_for_url("**/result/")


def plays(page, within="#quiz"):
    page.wait_for_function(
        "(root) => [document.querySelector(root + ' audio')].some((one) => !one.paused && one.currentTime > 0.15)",
        arg=within,
    )


def create_account(page, name):
    page.get_by_label("Name", exact=True).fill(name.title())
    page.get_by_label("Email").fill(f"{name}@example.org")
    page.get_by_label("Password").fill(PASSWORD)
    with page.expect_navigation():
        press(page, "Create")


def sign_in(page, name, password=PASSWORD):
    page.goto("/sign-in/")
    page.get_by_label("Email or username").fill(name)
    page.get_by_label("Password").fill(password)
    with page.expect_navigation():
        press(page, "Sign in")


def as_educator(site, page):
    if stored(site, "SELECT 1 FROM people_user WHERE is_owner"):
        return sign_in(page, "owner@example.org")
    page.goto(site.printed(r"http\S+/setup/\S+"))
    return create_account(page, "owner")


def check_page(page):
    """No WCAG 2.2 AA violation and no sideways scroll: on a phone in the dark, and on a desk in the light."""
    size = page.viewport_size
    page.evaluate(Axe().axe_script)
    page.wait_for_function("() => !document.querySelector('[data-sound] .scope[hidden], .chart:empty')")
    for width, scheme in ((390, "dark"), (1280, "light")):
        page.set_viewport_size({"width": width, "height": 844})
        page.emulate_media(color_scheme=scheme, reduced_motion="reduce")
        page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth", timeout=5000)
        if folder := os.environ.get("AUSCULT_TEST_SHOTS"):
            page.wait_for_timeout(300)  # Plotly redraws after a resize
            name = re.sub(r"\W+", "-", re.sub(r"[0-9a-f-]{36}", "", f"{urlparse(page.url).path} {page.title()}"))
            page.screenshot(path=f"{folder}/{name.strip('-')}-{width}.png", full_page=True)
        assert page.evaluate(VIOLATIONS, WCAG) == [], f"{page.url} at {width}"
    page.set_viewport_size(size)
