"""A class list from each LMS goes to its grade file, at one shared computer and on real recordings."""

import csv

import pytest
from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.test_teaching import new_cohort, start
from tests.factories import wrong

CLASS_LISTS = {
    "Moodle": (
        'First name,Last name,"ID number","Email address",Groups\n'
        "Zoe,Adams,00123,zoe@example.edu,A\nBen,O'Neil,00124,o'neil@example.edu,A\n"
    ).encode("utf-8-sig"),
    "Canvas": (
        b"Student,ID,SIS User ID,SIS Login ID,Section,Current Score\n    Points Possible,,,,,(read only)\n"
        b'"Adams, Zoe",41,00123,zadams,A,\n"O\'Neil, Ben",42,00124,boneil,A,\n"Student, Test",99,,ab12,A,\n'
    ),
    "Brightspace": (
        b"OrgDefinedId,Username,Last Name,First Name,End-of-Line Indicator\n"
        b"#00123,#zadams,Adams,Zoe,#\n#00124,#boneil,O'Neil,Ben,#\n"
    ),
    "Blackboard": (
        '"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Last Access"\t"Availability"\n'
        '"Adams"\t"Zoe"\t"zadams"\t"00123"\t""\t"Yes"\n"O\'Neil"\t"Ben"\t"boneil"\t"00124"\t""\t"Yes"\n'
    ).encode("utf-16"),
}
GRADE_FILES = {
    "Moodle": [
        ["username", "idnumber", "email", "Final Score"],
        ["", "00124", "o'neil@example.edu", "75.0"],
        ["", "00123", "zoe@example.edu", "100.0"],
    ],
    "Canvas": [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Final test score"],
        ["Points Possible", "", "", "", "", "4"],
        ["O'Neil, Ben", "42", "00124", "boneil", "A", "3"],
        ["Adams, Zoe", "41", "00123", "zadams", "A", "4"],
    ],
    "Brightspace": [
        ["OrgDefinedId", "Username", "Final Score Points Grade", "End-of-Line Indicator"],
        ["00124", "boneil", "3", "#"],
        ["00123", "zadams", "4", "#"],
    ],
    "Blackboard": [["Username", "Final Score"], ["boneil", "3"], ["zadams", "4"]],
}


@pytest.mark.parametrize("lms", CLASS_LISTS)
def test_a_class_list_goes_to_a_grade_file(lms, real_site, visit):
    teacher, computer = visit(real_site), visit(real_site)
    check = steps.check_page if lms == "Moodle" else lambda page: None
    steps.as_educator(real_site, teacher)
    cohort = new_cohort(teacher, f"From {lms}")
    steps.press(teacher, "Import roster", "link")
    steps.attach(teacher, "Class list", "class.csv", CLASS_LISTS[lms])
    steps.press(teacher, "Preview")
    teacher.get_by_text("Change the columns").click()
    check(teacher)
    steps.press(teacher, "Import 2 learners")
    teacher.goto(f"{cohort}new/")
    steps.compose(teacher, {"Title": "Final Score", "Normal": 2, "Crackles": 1, "Wheezes": 1, "Rhonchi": 0})
    expect(teacher.locator("h1")).to_contain_text("Patient")
    computer.goto(link := steps.publish(teacher))

    # Ben mistypes his ID, and Cy is on no list.
    for name, known_as, mistakes in (("Zoe", "00123", 0), ("Ben O’Neil", "124", 1), ("Cy Chen", "cy@example.org", 2)):
        computer.get_by_label("Your name").fill(name)
        computer.get_by_label("Your email or student ID").fill(known_as)
        computer.get_by_label("Training level").select_option("student")
        steps.press(computer, "Join")
        start(computer)
        truths = steps.truths(real_site, computer)
        steps.answer_all(computer, [*map(wrong, truths[:mistakes]), *truths[mistakes:]])
        if mistakes:
            steps.press(computer, "Finish and hand over")
            continue
        check(computer)
        computer.goto(link)  # Zoe has walked away
        expect(computer.locator("main")).to_contain_text("last used by Zoe Adams")
        check(computer)
        steps.press(computer, "I am someone else")

    teacher.reload()
    check(teacher)
    steps.press(teacher, "Merge Ben")
    expect(teacher.locator("#lms > ul > li", has_text=f"For {lms}")).to_contain_text("Cy Chen joined with the code")
    saved = steps.download(teacher, f"For {lms}'s import")
    assert list(csv.reader(saved.read_text().splitlines())) == GRADE_FILES[lms]
