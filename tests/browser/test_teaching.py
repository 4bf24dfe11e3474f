"""From a class list to grades, and the faults of an exam room."""

import csv
import io
import re
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from classifier.findings import Finding
from classifier.simulator import simulate
from tests.browser import steps
from tests.factories import wrong

ROSTER = """Year 3, autumn
Name;Email;Level;ID
Zoë Adams;ZOE@example.org;MS3;007
Ben Brook;ben@example.org;PGY-1;008
Cy Chen;cy@example.org;Registrar;009
;;Student;
"""
TEN_CLIPS = {"Normal": 3, "Crackles": 3, "Wheezes": 2, "Rhonchi": 2}


@pytest.fixture
def teacher(site, visit):
    page = visit(site, timezone_id="Europe/Berlin")
    steps.as_educator(site, page)
    return page


def new_cohort(page, name):
    page.goto("/cohorts/")
    page.get_by_label("Name of the new cohort").fill(name)
    steps.press(page, "Create cohort")
    expect(page.locator("h1")).to_have_text(name)
    return page.url


def joined(page, link, name):
    page.goto(link)
    page.get_by_label("Your name").fill(name)
    page.get_by_label("Training level").select_option("student")
    return page


def start(page):
    steps.press(page, "Start")
    steps.at_question(page, 1)


def test_roster_assessment_three_learners_results_and_export(site, visit, teacher):
    cohort = new_cohort(teacher, "Year 3")
    steps.press(teacher, "Import roster", "link")
    steps.check_page(teacher)
    steps.attach(teacher, "Class list", "class.csv", ROSTER.encode("cp1252"))
    steps.press(teacher, "Preview")
    expect(teacher.locator("section.notice")).to_contain_text("Row 6")
    assert not steps.stored(site, "SELECT 1 FROM cohorts_seat WHERE student_id = '007'")
    steps.check_page(teacher)
    teacher.get_by_label("Which training level is “Registrar”").select_option("resident")
    steps.press(teacher, "Import 3 learners")
    expect(teacher.locator("tbody tr")).to_have_count(3)
    steps.press(teacher, "Zoë Adams", "link")
    personal = teacher.get_by_label("Personal link").input_value()
    steps.check_page(teacher)

    teacher.goto(cohort)
    steps.press(teacher, "New assessment", "link")
    expect(teacher.get_by_label("Time zone")).to_have_value("Europe/Berlin")
    steps.check_page(teacher)
    steps.compose(teacher, {"Title": "Week 1", "Time limit": 30, "Pass mark": 80} | TEN_CLIPS)
    steps.check_page(teacher)
    steps.press(teacher, "Pick by ear", "link")
    steps.check_page(teacher)
    steps.press(teacher, "Draft", "link")
    link = steps.publish(teacher)

    zoe = visit(site, 390)
    zoe.goto(personal)
    steps.check_page(zoe)
    steps.press(zoe, "That is me")
    expect(zoe.locator("h3")).to_contain_text("Week 1")
    steps.check_page(zoe)
    start(zoe)
    steps.check_page(zoe)
    steps.answer_all(zoe, steps.truths(site, zoe))
    expect(zoe.locator("h1")).to_have_text("10 of 10 right")

    ben, cy = visit(site), visit(site)
    for page, name, known_as in ((ben, "Ben", "BEN@example.org"), (cy, "Cy", "009")):
        joined(page, link, name).get_by_label("Your email or student ID").fill(known_as)
        steps.press(page, "Join")
        start(page)
    truths = steps.truths(site, ben)
    steps.answer_all(ben, [*map(wrong, truths[:4]), *truths[4:]])

    # The network drops after the ninth answer, and the time runs out before it is back.
    *nine, tenth = steps.truths(site, cy)
    for label in nine:
        steps.choose(cy, label)
        cy.locator("#next").click()
    expect(teacher.locator("#standings tr", has_text="Cy Chen")).to_contain_text("9 of 10")
    cy.context.set_offline(True)
    cy.locator(f".answer[value={tenth}]").click()
    expect(cy.locator("#offline")).to_contain_text("You are offline")
    steps.stored(site, "UPDATE attempts_attempt SET deadline = '2020-01-01' WHERE id = ?", steps.attempt_id(cy))
    cy.context.set_offline(False)
    expect(cy.locator("h1")).to_have_text("9 of 10 right")
    expect(cy.locator("main")).to_contain_text("The time ran out")

    expect(teacher.locator("#standings tr", has_text="Cy Chen")).to_contain_text("9/10")
    steps.check_page(teacher)
    grades = csv.DictReader(io.StringIO(steps.download(teacher, "Grades as CSV").read_text("utf-8-sig")))
    assert {row["name"]: (row["id"], row["level"], row["right"], row["passed"]) for row in grades} == {
        "Zoë Adams": ("007", "student", "10", "yes"),
        "Ben Brook": ("008", "intern", "6", "no"),
        "Cy Chen": ("009", "resident", "9", "yes"),
    }

    steps.press(teacher, "Clips", "link")
    teacher.locator("#items a").first.click()
    steps.check_page(teacher)
    teacher.get_by_label("Count it as").select_option("")
    steps.press(teacher, "See what would change")
    expect(teacher.locator("main")).to_contain_text("Nothing has changed yet")
    steps.check_page(teacher)
    steps.press(teacher, "Regrade")
    expect(teacher.locator("#items")).to_contain_text("Dropped")
    steps.check_page(teacher)
    zoe.reload()
    expect(zoe.locator("h1")).to_have_text("9 of 9 right")
    steps.press(teacher, "Settings", "link")
    steps.check_page(teacher)
    for address in (cohort, f"{cohort}screen/", f"{cohort}settings/", "/cohorts/", "/join/"):
        teacher.goto(address)
        steps.check_page(teacher)


def test_a_double_tap_on_slow_wifi_joins_and_a_changed_label_is_explained(site, visit, teacher):
    new_cohort(teacher, "Back row")
    steps.press(teacher, "New assessment", "link")
    teacher.get_by_label("Feedback").select_option("each")
    steps.compose(teacher, {"Title": "Week 2"} | TEN_CLIPS)
    phone = joined(visit(site, 390), steps.publish(teacher), "Di")
    phone.get_by_label("Your email or student ID").fill("010")
    slow = {"offline": False, "latency": 600, "downloadThroughput": -1, "uploadThroughput": -1}
    (network := phone.context.new_cdp_session(phone)).send("Network.enable")
    network.send("Network.emulateNetworkConditions", slow)
    phone.get_by_role("button", name="Join").evaluate("(one) => { one.click(); setTimeout(() => one.click(), 300); }")
    expect(phone.locator("h3")).to_contain_text("Week 2")
    network.detach()

    start(phone)
    label = steps.truths(site, phone)[0]
    first = "SELECT clip_id FROM attempts_question WHERE attempt_id = ? AND number = 1"
    relabel = f"UPDATE sounds_clip SET label = ?, detail = ? WHERE id = ({first})"
    ((detail,),) = steps.stored(site, f"SELECT detail FROM sounds_clip WHERE id = ({first})", steps.attempt_id(phone))
    steps.stored(site, relabel, wrong(label), wrong(label), steps.attempt_id(phone))
    steps.choose(phone, label)
    expect(phone.locator("#other-label")).to_contain_text(f"You are graded against {label}")
    steps.check_page(phone)
    steps.press(teacher, "Clips", "link")
    expect(teacher.locator("#items")).to_contain_text(f"Library: {wrong(label)}")
    steps.check_page(teacher)
    steps.stored(site, relabel, label, detail, steps.attempt_id(phone))  # the module's tests share the site


def test_the_servers_time_and_play_count_rule(site, visit, teacher):
    new_cohort(teacher, "Limits")
    steps.press(teacher, "New assessment", "link")
    steps.compose(teacher, {"Title": "Timed", "Time limit": 5, "Plays per clip": 2} | dict.fromkeys(TEN_CLIPS, 1))
    link = steps.publish(teacher)

    page = visit(site, timezone_id="Pacific/Auckland")
    page.clock.set_system_time(datetime.now(UTC) + timedelta(minutes=10))
    page.route("**/audio/*", lambda route: route.abort())
    steps.check_page(joined(page, link, "Dee"))
    steps.press(page, "Join")
    start(page)
    expect(page.locator("#timer")).to_have_text(re.compile(r"(5:00|4:\d\d) left"))

    steps.press(page, "Play the clip")
    expect(page.locator("#quiz .failed")).to_contain_text("did not load")
    expect(page.locator("#plays")).to_have_text("2 plays left")
    page.unroute("**/audio/*")
    with page.expect_response("**/plays/"):
        steps.press(page, "Try again")
    steps.plays(page)

    query = "UPDATE attempts_attempt SET deadline = datetime('now', '+3 minutes') WHERE id = ?"
    steps.stored(site, query, steps.attempt_id(page))
    page.evaluate("localStorage.clear()")
    page.reload()
    expect(page.locator("#plays")).to_have_text("1 play left")
    expect(page.locator("#timer")).to_have_text(re.compile(r"(3:00|2:\d\d) left"))

    # The server stores the answer, and its reply never arrives.
    page.route("**/answer/", lambda route: (route.fetch(), route.abort()), times=1)
    page.locator(".answer[value=wheezes]").dblclick()
    expect(page.locator("#verdict")).to_have_text("Your answer is stored.")
    query = "SELECT choice FROM attempts_answer JOIN attempts_question q ON q.id = question_id WHERE attempt_id = ?"
    assert steps.stored(site, query, steps.attempt_id(page)) == [("wheezes",)]


def test_their_own_sounds_are_imported_and_curated(teacher):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("wheezes/ward 4.wav", simulate(Finding.WHEEZES, 77).sound.encode())
        archive.writestr("wheezes/notes.wav", "not a sound")
        archive.writestr("unsorted.wav", simulate(Finding.RHONCHI, 78).sound.encode())
        archive.writestr("ward.csv", "Datei;Kind;Bett\nward 4;A1;7")
        for number in range(8):
            archive.writestr(f"photos/{number}.jpg", "not a sound")
    teacher.goto("/library/add/")
    steps.check_page(teacher)
    steps.attach(teacher, "Recordings, or a zip", "ward.zip", content.getvalue())
    steps.press(teacher, "Check the manifest first")
    teacher.get_by_label("Kind", exact=True).select_option("patient", timeout=120_000)
    steps.check_page(teacher)
    steps.press(teacher, "Read it again")
    expect(teacher.locator("main")).to_contain_text("“Kind” as patient")
    steps.press(teacher, "Import the recordings")
    expect(teacher.locator(".list li", has_text="notes.wav")).to_contain_text("Refused", timeout=120_000)
    steps.check_page(teacher)
    steps.press(teacher, "Label unsorted.wav", "link")
    teacher.get_by_label("Label", exact=True).select_option("rhonchi")
    teacher.get_by_label("Start, in seconds").first.fill("1")
    teacher.get_by_label("End, in seconds").first.fill("2.5")
    teacher.get_by_label("Finding").first.select_option("rhonchi")
    steps.press(teacher, "Save")
    expect(teacher.locator(".scope .mark")).to_have_count(1)
    steps.check_page(teacher)
    teacher.goto("/library/clips/")
    steps.check_page(teacher)
