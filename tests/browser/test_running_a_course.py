"""A year of a cohort, from its invitations to next year's copy, with a real worker and a real mail server."""

import re

from playwright.sync_api import expect

from tests import serving
from tests.browser import steps
from tests.browser.test_teaching import new_cohort, start
from tests.factories import wrong
from tests.mail_server import mail_server

ROSTER = b"Name,Email,Level\nZoe Adams,zoe@example.org,MS3\nBen Brook,ben@example.org,MS3\nCy Chen,cy@example.org,MS3\n"


def test_a_year_from_invitations_to_the_next(simulated_data, visit):
    port, mail_port = serving.free_port(), serving.free_port()
    variables = {"AUSCULT_URL": f"http://127.0.0.1:{port}", "AUSCULT_MAIL_URL": f"smtp://127.0.0.1:{mail_port}"}
    with mail_server(mail_port) as inbox, serving.Site(simulated_data, port, **variables) as site:
        teacher, zoe = visit(site), visit(site)
        steps.as_educator(site, teacher)
        cohort = new_cohort(teacher, "Class of 2027")
        steps.press(teacher, "Import roster", "link")
        steps.attach(teacher, "Class list", "class.csv", ROSTER)
        steps.press(teacher, "Preview")
        steps.press(teacher, "Import 3 learners")
        teacher.goto(f"{cohort}new/")
        steps.compose(teacher, {"Title": "Week 1", "Normal": 1, "Crackles": 0, "Wheezes": 3, "Rhonchi": 0})
        steps.publish(teacher)

        inbox.refusals["cy@example.org"] = "550 No such user"
        teacher.goto(cohort)
        steps.press(teacher, "Invite or remind", "link")
        steps.press(teacher, "Invite 3 learners")
        expect(teacher.locator("main")).to_contain_text("550 No such user")
        teacher.get_by_text("Read it first").click()
        steps.check_page(teacher)
        zoe.goto(re.search(r"http\S+", inbox.messages[inbox.addresses.index("zoe@example.org")].get_content())[0])
        steps.press(zoe, "That is me")
        start(zoe)
        steps.answer_all(zoe, [label if label == "normal" else wrong(label) for label in steps.truths(site, zoe)])

        teacher.goto(f"{cohort}gradebook/")
        expect(teacher.get_by_role("row", name="Zoe Adams")).to_contain_text("25%")
        steps.check_page(teacher)
        steps.press(teacher, "Zoe Adams", "link")
        expect(teacher.locator("main")).to_contain_text("Wheezes, most often taken for normal")
        steps.check_page(teacher)

        teacher.goto(f"{cohort}settings/")
        steps.check_page(teacher)
        steps.press(teacher, "Copy", "link")
        teacher.get_by_label("Name of the new cohort").fill("Class of 2028")
        steps.press(teacher, "Make the copy")
        expect(teacher.get_by_role("listitem").filter(has_text="Week 1")).to_contain_text("Draft")
        teacher.goto(f"{cohort}delete/")
        steps.check_page(teacher)
        teacher.get_by_label("Type its name").fill("Class of 2027")
        steps.press(teacher, "Delete for good")
        expect(teacher.locator("main")).to_contain_text("Class of 2027 is deleted")
        teacher.goto("/people/log/")
        expect(teacher.locator(".log")).to_contain_text("1 attempt, 4 answers")
        steps.check_page(teacher)
