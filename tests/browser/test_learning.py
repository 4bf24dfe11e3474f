import re

import pytest
from playwright.sync_api import expect

from classifier.findings import Finding
from classifier.simulator import simulate
from tests.browser import steps
from tests.factories import LABELS, PASSWORD, wrong

both_widths = pytest.mark.parametrize("width", [390, 1280])


def audio(page, expression, within="#quiz"):
    return page.locator(f"{within} audio").first.evaluate(f"(audio) => audio.{expression}")


def test_a_quiz_can_be_finished_by_keyboard_alone_and_is_announced(site, visit):
    page = visit(site)
    page.goto("/")
    while page.evaluate("document.activeElement.value") != "intern":
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    steps.at_question(page, 1)
    page.keyboard.press("Space")
    steps.plays(page)
    for number, truth in enumerate(steps.truths(site, page), 1):
        steps.at_question(page, number)
        page.keyboard.press(str(LABELS.index(truth) + 1))
        expect(page.locator("#announcer[role=status]")).to_contain_text(f"Right: {truth}")
        page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("20 of 20 right")


def test_the_page_is_light_and_the_next_clip_is_already_there(site, visit):
    page = visit(site)
    steps.start_quiz(page)
    steps.choose(page, "normal")
    page.wait_for_function(
        "() => performance.getEntriesByType('resource')"
        ".some((one) => one.initiatorType === 'fetch' && one.name.includes('/audio/'))"
    )
    page.wait_for_timeout(200)  # for the page to take it in
    sizes = page.evaluate(
        r"performance.getEntriesByType('resource')"
        r".filter((one) => /\.(js|css)(\?|$)/.test(one.name)).map((one) => one.decodedBodySize)"
    )
    assert 20_000 < sum(sizes) < 150_000
    page.context.set_offline(True)
    page.locator("#next").click()
    steps.plays(page)

    page.locator(".answer").first.click()
    expect(page.locator("#offline")).to_contain_text("offline")
    page.context.set_offline(False)
    expect(page.locator("#next")).to_be_visible()
    page.reload()
    steps.at_question(page, 3)


def test_a_second_tab_shows_the_first_answer(site, visit):
    first = visit(site)
    steps.start_quiz(first)
    second = first.context.new_page()
    second.goto(first.url)
    steps.at_question(second, 1)
    steps.choose(first, "wheezes")
    steps.choose(second, "rhonchi")
    expect(second.locator(".answer.chosen")).to_have_attribute("value", "wheezes")


@both_widths
def test_sound_check_then_learning_from_a_miss(site, visit, width):
    page = visit(site, width)
    steps.start_quiz(page)
    quiz, truth = page.url, steps.truths(site, page)[0]
    steps.press(page, "Sound check", "link")
    page.get_by_label("Volume in Auscult").fill("0.5")
    steps.press(page, "Play the hums")
    steps.press(page, "None")
    expect(page.locator("#hum-status")).to_contain_text("Headphones are best")
    steps.press(page, "Done", "link")
    steps.at_question(page, 1)
    assert (page.url, audio(page, "volume"), audio(page, "src").endswith("output=speaker")) == (quiz, 0.5, True)
    expect(page.locator("#offer")).to_be_hidden()

    steps.press(page, "Certain")
    steps.choose(page, wrong(truth))
    latest = "SELECT output, confidence FROM attempts_answer ORDER BY answered_at DESC LIMIT 1"
    assert steps.stored(site, latest) == [("speaker", "certain")]
    track = page.locator("#quiz .track")
    track.click(position={"x": 0.75 * track.bounding_box()["width"], "y": 80})
    page.wait_for_function("() => Math.abs(document.querySelector('#quiz audio').currentTime - 6.3) < 0.4")
    page.locator("#quiz .mark").nth(1).click()
    expect(page.locator("#quiz [data-loop]")).to_contain_text("Loop 2/")
    page.evaluate("window.jumps = 0; document.querySelector('#quiz audio').addEventListener('seeked', () => jumps++)")
    page.wait_for_function("() => jumps >= 2")
    steps.press(page, "Slow")
    assert (audio(page, "playbackRate"), audio(page, "preservesPitch")) == (0.6, True)

    expect(page.locator("#contrast .dot")).to_have_text(wrong(truth).title())
    page.locator("#contrast [data-play]").click()
    steps.plays(page, "#contrast")
    assert audio(page, "paused")
    steps.press(page, "Report a problem")
    expect(page.locator(".problem")).to_contain_text("Reported to the educators")


@both_widths
def test_lesson_practice_progress_and_account(site, visit, width):
    page = visit(site, width)
    page.goto("/learn/")
    steps.press(page, "Pleural rub", "link")
    expect(page.locator("article .tag")).to_have_text(["Simulated"] * 3)
    expect(page.locator("article .mark").first).to_be_visible()
    steps.press(page, "Play")
    steps.plays(page, "article")
    steps.press(page, "More examples", "link")
    page.get_by_label("Sound").select_option("stridor")
    steps.press(page, "Filter")
    expect(page.locator("main h2")).to_contain_text("10 clips")

    page.goto("/practice/")
    steps.press(page, "Start advanced sounds")
    expect(page.locator(".answer")).to_have_count(9)
    for start in ("Start clear sounds", "Start practising"):
        page.goto("/practice/")
        steps.press(page, start)
        steps.at_question(page, 1)
        steps.answer_all(page, [one.replace("rhonchi", "wheezes") for one in steps.truths(site, page)])
    steps.press(page, "Sign up to keep them", "link")
    steps.create_account(page, f"learner{width}")
    page.goto("/progress/")
    expect(page.locator("#advice")).to_have_text(re.compile("Practise rhonchi next.*wheezes"))
    expect(page.locator(".columns li")).to_have_count(2)

    page.goto("/account/")
    with page.expect_download() as download:
        steps.press(page, "Download my data", "link")
    assert download.value.suggested_filename == "auscult-data.zip"
    steps.press(page, "Delete my account", "link")
    page.get_by_label("Your password").fill(PASSWORD)
    with page.expect_navigation():
        steps.press(page, "Delete everything")
    steps.sign_in(page, f"learner{width}@example.org")
    expect(page.get_by_role("alert")).to_contain_text("do not match")


@both_widths
def test_a_confused_pair_brings_its_drill_and_its_mistakes_are_kept(site, visit, width):
    page = visit(site, width)
    steps.start_quiz(page)
    swapped = {"wheezes": "rhonchi", "rhonchi": "wheezes"}
    steps.answer_all(page, [swapped.get(one, one) for one in steps.truths(site, page)])
    page.goto("/progress/")
    steps.press(page, "Review your mistakes", "link")
    expect(page.locator(".mistakes a").first).to_contain_text(re.compile("You said (wheezes|rhonchi)"))
    steps.check_page(page)

    page.goto("/practice/")
    page.locator(".menu summary").click()
    menu, sections = (page.locator(one).bounding_box() for one in (".menu .card", ".sections"))
    assert menu["y"] >= sections["y"] + sections["height"]
    page.locator(".menu summary").click()
    steps.press(page, "Tell them apart", "link")
    expect(page.get_by_role("link", name="Lesson:")).to_have_text(["Lesson: wheezes", "Lesson: rhonchi"])
    steps.check_page(page)
    steps.press(page, "Start the drill")
    expect(page.locator(".answer")).to_have_count(2)
    steps.answer_all(page, steps.truths(site, page))
    page.goto("/practice/")
    expect(page.locator("#due-drill")).to_have_count(0)


def test_a_clinician_edits_and_signs_a_lesson_whose_sound_comes_first(site, visit):
    page = visit(site, 390)
    steps.as_educator(site, page)
    page.goto("/learn/stridor/")
    expect(page.locator("article [data-play]").first).to_be_in_viewport(ratio=1)
    steps.press(page, "Edit this lesson", "link")
    page.get_by_label("Usual causes").fill("Croup, on our wards.")
    steps.check_page(page)
    steps.press(page, "Save the lesson")
    steps.press(page, "Review and sign", "link")
    page.get_by_label("Your clinical role").fill("paediatrician")
    page.get_by_label("I am a clinician").check()
    steps.check_page(page)
    steps.press(page, "Sign as reviewed")
    expect(page.locator("#review")).to_contain_text("Reviewed by Owner, paediatrician")
    expect(page.locator(".prose")).to_contain_text("Croup, on our wards.")


def test_a_table_says_when_it_hides_columns(site, visit):
    page = visit(site, 1280, reduced_motion="reduce")
    page.goto("/model/")
    cue = "(shown) => (getComputedStyle(document.querySelector('.scrolls'), '::before').display === 'block') === shown"
    for width, hides in ((1280, False), (320, True), (1280, False)):
        page.set_viewport_size({"width": width, "height": 844})
        assert page.locator(".scrolls").first.evaluate("(one) => one.scrollWidth > one.clientWidth") == hides
        page.wait_for_function(cue, arg=hides)


def test_every_page_is_accessible(site, visit):
    page = visit(site)
    for path in ("/", "/sign-in/", "/sign-up/", "/password/reset/", "/password/set/a/b/", "/progress/", "/nothing/"):
        page.goto(path)
        steps.check_page(page)
    steps.as_educator(site, page)
    steps.start_quiz(page)
    steps.check_page(page)
    first, *rest = steps.truths(site, page)
    steps.choose(page, wrong(first))
    steps.press(page, "Report a problem")
    steps.check_page(page)
    page.locator("#next").click()
    steps.answer_all(page, rest, first=2)
    steps.check_page(page)

    page.goto("/recordings/")
    content = simulate(Finding.WHEEZES, 1, clarity=1).sound.encode()
    steps.attach(page, "Recording", "a.wav", content)
    steps.press(page, "Upload")
    expect(page.locator(".ai-label")).to_have_text("Wheezes", timeout=120_000)  # through the real worker
    steps.check_page(page)
    page.goto("/groups/")
    steps.press(page, "Add simulated learners")
    expect(page.locator(".pairs").first.locator("tbody tr")).to_have_count(6)
    steps.check_page(page)
    paths = "learn learn/rhonchi sounds sound-check practice progress model library people recordings account"
    for path in [*paths.split(), "account/password", "account/tokens", "account/delete", "api/v1/docs"]:
        page.goto(f"/{path}/")
        steps.check_page(page)
