"""From a reading panel to a two-arm study on its confirmed clips, and from that report's download to its numbers.

The recordings are real. The readers and the participants are simulated, and the pages must say so.
"""

import zipfile
from xml.etree import ElementTree

from playwright.sync_api import expect

from tests.browser import panel_steps, steps
from tests.factories import LABELS, command, wrong

PARTICIPANTS = 8


def take_part(site, page, link, number, check):
    """Misses one to three clips unaided, and with the AI's opinion puts all or all but one of them right."""
    page.goto(link)
    page.get_by_label("Training level").select_option(("student", "attending")[number % 2])
    page.get_by_label("I have read this").check()
    steps.press(page, "Take part")
    steps.press(page, "a few questions", "link")
    page.get_by_label("Years of experience").fill(str(number))
    check(page)
    steps.press(page, "Go on")
    steps.press(page, "Start")
    steps.at_question(page, 1)
    ((aids,),) = steps.stored(site, "SELECT aids FROM attempts_attempt WHERE id = ?", steps.attempt_id(page))
    page.keyboard.press("r")  # plays it, whether or not the browser has begun by itself
    for at, truth in enumerate(steps.truths(site, page)):
        steps.at_question(page, at + 1)
        steps.plays(page)
        page.locator(f".answer[value={wrong(truth) if at <= number % 3 else truth}]").click()
        if "ai" in aids:
            expect(page.locator("#verdict")).to_contain_text("The AI says")
            page.locator(f".answer[value={wrong(truth) if at == 2 == number % 3 else truth}]").click()
        page.locator("#next").click()
    expect(page.locator("h1")).to_have_text(f"{3 - number % 3} of 4 right")
    with page.expect_navigation():
        steps.press(page, "hand over")
    return "ai" in aids


def test_a_panel_then_a_two_arm_study_whose_download_gives_the_same_numbers(real_site, visit, tmp_path):
    educator = visit(real_site)
    steps.as_educator(real_site, educator)
    steps.press(educator, "Add your own groups", "link")
    educator.get_by_label("Name of the new group").fill("Attending")
    steps.press(educator, "Add group")
    steps.check_page(educator)
    confirmed = panel_steps.run_panel(real_site, visit, educator, per_class=2)

    educator.goto("/studies/new/")
    educator.get_by_label("Sounds", exact=True).select_option("sprsound")
    educator.get_by_label("Only clips that a reading panel").check()
    educator.get_by_label("Randomised arms").select_option("ai")
    educator.get_by_label("This is a dry run").check()
    educator.get_by_text("Ask participants a few questions").click()
    educator.get_by_label("Question 1", exact=True).fill("Years of experience")
    steps.check_page(educator)
    rules = {"Title": "Does the AI help?", "faster than": 0.1}  # simulated people are quick
    steps.compose(educator, rules | {label.title(): 1 for label in LABELS})
    link = steps.publish(educator)
    items = steps.stored(real_site, "SELECT label, clip_id FROM assessments_item")
    assert [clip in confirmed[label] for label, clip in items] == [True] * 4

    page = visit(real_site)
    checks = [steps.check_page, *[lambda page: None] * (PARTICIPANTS - 1)]
    aided = sum(take_part(real_site, page, link, number, check) for number, check in enumerate(checks))
    assert 3 <= aided <= 5

    steps.press(educator, "Report", "link")
    educator.get_by_text("Grouping, dates").click()
    educator.get_by_label("Group by").select_option(label="Years of experience")
    steps.press(educator, "Update")
    expect(educator.locator("#means thead")).to_contain_text("Up to 3")
    expect(educator.locator("#flow")).to_contain_text(f"With the AI: n = {aided}")
    for words in ("8 simulated listeners", "blinded panel of 3 simulated readers for all 4 clips", "concealed"):
        expect(educator.locator("#methods")).to_contain_text(words)
    steps.check_page(educator)
    drawn = "".join(ElementTree.parse(steps.download(educator, "SVG of The two arms", "button")).getroot().itertext())
    for words in (
        "Does the AI help?",
        "Accuracy",
        "Randomised arm",
        "n = 8 learners and 4 clips",
        "Simulated learners",
    ):
        assert words in drawn

    (saved := tmp_path / "study.zip").write_bytes(steps.download(educator, "Download everything").read_bytes())
    figures = command("stats", saved, "--json")
    assert (figures["same_as_report"], figures["simulated_learners"], figures["answers"]) == (True, True, 32)
    expect(educator.locator("#arms .figure")).to_have_text(f"{100 * figures['arms']['difference']:+.1f} points")
    assert "SIMULATED" in zipfile.Path(saved, "README.txt").read_text()
