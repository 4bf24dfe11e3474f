"""A listening study with both second looks, and its report on screen and on paper."""

import re

from playwright.sync_api import expect

from tests.browser import steps
from tests.factories import LABELS, command, labelled_folder, wrong

PARTICIPANTS = [("student", 3), ("student", 2), ("fellow", 1), ("fellow", 0)]


def take_part(site, page, link, level, misses, check):
    """Misses the first clips unaided, and puts each right on seeing the picture."""
    page.goto(link)
    page.get_by_label("Training level").select_option(level)
    page.get_by_label("I have read this").check()
    check(page)
    steps.press(page, "Take part")
    steps.press(page, "Start")
    steps.at_question(page, 1)
    for number, truth in enumerate(steps.truths(site, page)):
        expect(page.locator("#quiz .track > *")).to_have_count(0)
        page.locator(f".answer[value={wrong(truth) if number < misses else truth}]").click()
        expect(page.locator("#verdict")).to_contain_text("Now read the picture")
        expect(page.locator("#quiz .track img")).to_be_visible()
        expect(page.locator("#quiz .mark, #quiz .trace")).to_have_count(0)
        page.locator(f".answer[value={truth}]").click()
        expect(page.locator("#verdict")).to_contain_text("The AI says")
        if number == 0:
            check(page)
        steps.choose(page, truth)
        page.locator("#next").click()
    expect(page.locator("h1")).to_have_text(f"{4 - misses} of 4 right")


def test_a_study_from_consent_to_the_printed_report(site, visit, tmp_path):
    educator = visit(site)
    steps.as_educator(site, educator)
    educator.goto("/studies/new/")
    educator.get_by_label("With the waveform").check()
    educator.get_by_label("With the AI's opinion").check()
    steps.check_page(educator)
    # These participants answer at once, which the default rule would leave out.
    educator.get_by_label("clips that were not played").uncheck()
    educator.get_by_label("faster than").fill("")
    counts = {label.title(): 1 for label in LABELS}
    steps.compose(educator, {"Title": "Ward study", "Consent text": "Taking part is voluntary."} | counts)
    link = steps.publish(educator)
    for level, misses in PARTICIPANTS:
        take_part(site, visit(site), link, level, misses, steps.check_page if misses == 3 else lambda page: None)

    study, data = educator.url, labelled_folder(tmp_path, ("normal", "wheezes"), 5, seconds=3)
    command("train", "--method", "mfcc-svm", "--data", data, "--out", tmp_path / "svm")
    educator.goto("/library/models/")
    steps.attach(educator, "Model file", "svm.safetensors", (tmp_path / "svm").read_bytes())
    steps.press(educator, "Register")
    expect(educator.locator(".list")).to_contain_text("Nandagopal")
    steps.check_page(educator)
    educator.goto(study)
    steps.press(educator, "Models", "link")
    steps.press(educator, "Enter mfcc-svm")
    expect(educator.locator(".list")).to_contain_text("Answered 4 clips", timeout=120_000)
    steps.check_page(educator)

    steps.press(educator, "Report", "link")
    expect(educator.locator("#models")).to_contain_text("Each group against mfcc-svm")
    expect(educator.locator(".lead")).to_contain_text("4 learners gave 16 answers on 4 clips")
    expect(educator.locator(".panels .chart .barlayer")).to_have_count(6)
    expect(educator.locator("main")).to_contain_text("accuracy went from 62% to 100%")
    assert not re.search(r"\b(nan|None|inf)\b", educator.locator("main").inner_text())
    steps.check_page(educator)
    assert "Simulated sounds" in steps.download(educator, "SVG of All sounds", "button").read_text()
    assert steps.download(educator, "PNG of All sounds", "button").read_bytes().startswith(b"\x89PNG")

    saved = tmp_path / "report.html"
    saved.write_bytes(steps.download(educator, "Download report").read_bytes())
    reader = visit(site, offline=True)
    reader.set_content(saved.read_text())
    expect(reader.locator(".panels .chart .barlayer")).to_have_count(6)
    expect(reader.locator("#methods")).to_contain_text("4 listeners (student: 2; fellow: 2)")
    assert reader.pdf().startswith(b"%PDF")
