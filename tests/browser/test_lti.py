"""From an LMS and back to its gradebook: Open edX's platform code on another site, in a frame, on real recordings."""

import html
import re
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests import lms as imitation
from tests.browser import steps
from tests.browser.test_teaching import start
from tests.factories import wrong
from tests.serving import environment, free_port, running, until

PLATFORM = Path(__file__).parent.parent / "open_edx.py"


@pytest.fixture
def lms(real_site, tmp_path):
    port = free_port()
    command = [sys.executable, "-P", PLATFORM, port, tmp_path, real_site.url]
    with ExitStack() as stack:

        @contextmanager
        def outage():
            stack.close()
            yield
            stack.enter_context(running(command, port, env=environment(tmp_path)))

        with outage():
            pass
        yield SimpleNamespace(url=f"http://localhost:{port}", outage=outage)


def press_in_frame(page, name, role="button"):
    """Not by the mouse, whose events Chromium can drop while another site's frame has yet to be painted."""
    expect(target := page.frame_locator("iframe").get_by_role(role, name=name)).to_be_visible()
    target.evaluate("(one) => one.click()")


def open_window(page, name):
    with page.context.expect_page() as opened:
        press_in_frame(page, name)
    return opened.value


def launch(page, lms, name):
    page.goto(f"{lms.url}/?as={name}")
    return open_window(page, "Open Auscult")


def check_framed(page):
    """The page in the frame, on its own so that it can be checked at each width."""
    expect(page.frame_locator("iframe").locator("h1")).to_be_visible()
    alone, shown = page.context.new_page(), page.frames[1]
    alone.route(shown.url, lambda route: route.fulfill(body=shown.content(), content_type="text/html"))
    alone.goto(shown.url)
    steps.check_page(alone)
    alone.close()


def sit(site, page, mistakes):
    start(page)
    steps.answer_all(page, [wrong(label) if label in mistakes else label for label in steps.truths(site, page)])


def shows(page, selector, *texts):
    def found():
        page.reload()
        return all(
            text in " ".join(page.locator(selector).all_inner_texts()) for text in texts
        ) or page.wait_for_timeout(700)

    until(found)


def test_an_assessment_is_placed_and_sat_and_its_grades_arrive_after_a_regrade_and_an_outage(real_site, lms, visit):
    owner, teacher, computer = (visit(real_site, beside=lms.url) for _ in range(3))
    framed = []
    for page in (teacher, computer):
        page.on("request", lambda request: request.frame.parent_frame and framed.append(request))

    teacher.goto(lms.url)
    values = dict(zip(*(teacher.locator(tag).all_inner_texts() for tag in ("dt", "dd")), strict=True))
    steps.as_educator(real_site, owner)
    owner.goto("/lms/")
    steps.press(owner, "Connect by hand", "link")
    for label, value in (values | {"Name": "Open edX"}).items():
        owner.get_by_label(label).fill(value)
    steps.check_page(owner)
    steps.press(owner, "Connect")
    steps.press(owner, "Make a registration link")
    expect(owner.get_by_label("Registration link")).to_be_visible()
    steps.check_page(owner)

    steps.press(teacher, "Select content", "link")
    educator = open_window(teacher, "New assessment")
    steps.compose(educator, {"Title": "Week 1", "Normal": 2, "Crackles": 1, "Wheezes": 1, "Rhonchi": 0})
    expect(educator.locator("h1")).to_contain_text("Patient")
    steps.press(educator, "Publish")
    expect(educator.locator("main")).to_contain_text("Learners come in from Open edX")
    assessment, frame = educator.url, teacher.frame_locator("iframe")
    press_in_frame(teacher, "Refresh the list", "link")
    expect(frame.get_by_role("button", name="Place Week 1")).to_be_visible()
    check_framed(teacher)
    press_in_frame(teacher, "Place Week 1")
    expect(frame.locator("body")).to_contain_text("successfully saved")

    educator = launch(teacher, lms, "instructor")
    educator.wait_for_url(assessment)
    steps.press(educator, "Chest medicine", "link")
    shows(educator, "main", "3 learners", "learner-3@example.org")
    steps.check_page(educator)

    computer.goto(f"{lms.url}/?as=learner-1")
    check_framed(computer)
    first = open_window(computer, "Open Auscult")
    expect(first.locator("h1")).to_have_text("Welcome, Learner 1")
    steps.check_page(first)
    steps.press(first, "Student")
    expect(first.locator("main")).to_contain_text("You are here as Learner 1")
    steps.check_page(first)
    sit(real_site, first, mistakes=["wheezes"])
    teacher.goto(lms.url)
    shows(teacher, "#grades", "learner-1: 75%")

    steps.press(owner, "Withdraw the link")
    steps.press(owner, "Rotate the key")
    expect(owner.get_by_role("status")).to_contain_text("A new key now signs")
    ((item,),) = steps.stored(real_site, "SELECT max(id) FROM assessments_item WHERE label = 'wheezes'")
    educator.goto(f"{assessment}clips/{item}/")
    educator.get_by_label("Count it as").select_option("credited")
    steps.press(educator, "See what would change")
    steps.press(educator, "Regrade")
    shows(teacher, "#grades", "learner-1: 100%")

    second = launch(computer, lms, "learner-2")  # at the same computer, with the first window still open
    steps.press(second, "Intern")
    expect(second.locator("main")).to_contain_text("You are here as Learner 2")
    assert first.reload().status == 404
    assert not [request.url for request in framed if "cookie" in request.all_headers()]
    with lms.outage():
        sit(real_site, second, mistakes=["normal"])
        educator.goto(assessment)
        steps.press(educator, "See each grade", "link")
        shows(educator, "main", "1 waiting", "could not be reached")
        steps.check_page(educator)
    shows(teacher, "#grades", "learner-1: 100%", "learner-2: 50%")
    educator.goto(assessment)
    shows(educator, "main", "2 sent")
    steps.check_page(educator)

    frame = computer.request.get(f"{lms.url}/?as=learner-1").text()  # as an LMS that opens a window by itself
    computer.goto(html.unescape(re.search('src="(.+?)"', frame)[1]))
    expect(computer.locator("main")).to_contain_text("4 of 4 right")


def test_a_registration_in_a_frame_tells_the_lms_to_close_it(real_site, visit):
    with imitation.running() as moodle:
        owner = visit(real_site, beside=moodle.url)
        steps.as_educator(real_site, owner)
        owner.goto("/lms/")
        steps.press(owner, "Make a registration link")
        link = owner.get_by_label("Registration link").input_value()
        link += f"?openid_configuration={moodle.url}/configuration&registration_token=once"
        tools = (
            f'<script>onmessage = (event) => document.title = event.data.subject</script><iframe src="{link}"></iframe>'
        )
        moodle.faults["tools"] = 200, tools, {"Content-Type": "text/html"}
        owner.goto(f"{moodle.url}/tools")
        expect(owner).to_have_title("org.imsglobal.lti.close")
    check_framed(owner)
    assert owner.goto(link).status == 403
    steps.check_page(owner)
