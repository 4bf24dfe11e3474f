"""A reading panel, through its pages. Its readers are simulated: they answer from the database, and not by ear."""

import hashlib

from playwright.sync_api import expect

from tests.browser import steps
from tests.factories import LABELS, wrong

READERS = ("Simulated reader 1", "Simulated reader 2", "Simulated reader 3")
ADJUDICATOR = "Simulated adjudicator"


def start_panel(educator, dataset, per_class, check=lambda page: None):
    """Returns the readers' links, and then the adjudicator's."""
    educator.goto("/library/")
    steps.press(educator, "Reading panels", "link")
    steps.press(educator, "Start a panel", "link")
    educator.get_by_label("Title").fill("Reference panel")
    educator.get_by_label("Set", exact=True).select_option(dataset)
    educator.get_by_label("At most, of each sound").fill(str(per_class))
    educator.get_by_label("Readers", exact=True).fill("\n".join(READERS))
    educator.get_by_label("Adjudicator").fill(ADJUDICATOR)
    educator.get_by_label("The readers are simulated").check()
    check(educator)
    steps.press(educator, "Make the links")
    return [educator.get_by_role("textbox", name=f"Link for {name}").input_value() for name in (*READERS, ADJUDICATOR)]


def clips_of(site, link):
    """The id and published label of each clip, in the order of this link. The page must not know them."""
    query = """SELECT seed, item.id, clip_id, published FROM panels_reader reader
        JOIN panels_panelclip item USING (panel_id) WHERE token = ? AND (contested OR NOT adjudicates)"""
    rows = steps.stored(site, query, link.split("/")[-2])
    return [row[2:] for row in sorted(rows, key=lambda row: hashlib.sha256(f"{row[0]}/{row[1]}".encode()).hexdigest())]


def at_clip(page, number):
    expect(page.locator("#heading")).to_contain_text(f"Clip {number} of")
    page.wait_for_function("() => document.querySelector('#reading audio').played.length")


def read(page, link, answers, first=1):
    """By keyboard, to the end. An answer of None is "cannot tell"."""
    page.goto(link)
    page.locator("#begin").click()
    for number, answer in enumerate(answers, first):
        at_clip(page, number)
        page.keyboard.press(str(LABELS.index(answer) + 1) if answer else "0")
        page.keyboard.press("Enter")
    expect(page.locator("#finished")).to_be_visible()


def run_panel(site, visit, educator, dataset="sprsound", per_class=4):
    """Three readers and an adjudicator confirm `per_class` clips of each class, but leave one normal clip disputed.

    `educator` is a page that is signed in, and is left on the panel's results. The clips are those kept for
    assessments, filled up from practice where a class is short, as SPRSound's rhonchi are. Returns the ids of the
    confirmed clips by label.
    """
    *links, adjudicators = start_panel(educator, dataset, per_class)
    clips, page = clips_of(site, links[0]), visit(site)
    disputed, settled = (next(pk for pk, label in clips if label == wanted) for wanted in ("normal", "wheezes"))
    for link in links:
        dissent = (disputed, settled) if link == links[-1] else ()
        read(page, link, [wrong(label) if pk in dissent else label for pk, label in clips_of(site, link)])
    steps.press(educator, "Close the reading")
    expect(educator.locator(".outcomes")).to_contain_text("2 Disputed")
    read(page, adjudicators, [None if pk == disputed else label for pk, label in clips_of(site, adjudicators)])
    page.close()
    educator.reload()
    expect(educator.locator(".outcomes")).to_contain_text(f"{4 * per_class - 1} Confirmed as labelled")
    return {wanted: [pk for pk, label in clips if label == wanted and pk != disputed] for wanted in LABELS}
