"""iOS ignores an audio element's volume. Chromium is made to do the same, in each of the ways that iOS does."""

import pytest
from playwright.sync_api import expect

from tests.browser import steps

STORED_VOLUME_AND_HUM_METER = """
localStorage.setItem("auscult", JSON.stringify({ volume: 0.1 }));
const follow = AudioParam.prototype.setValueCurveAtTime;
AudioParam.prototype.setValueCurveAtTime = function (curve, ...times) {
  window.humLevel = Math.max(...curve);
  return follow.call(this, curve, ...times);
};
"""
ALWAYS_ONE = 'Object.defineProperty(HTMLMediaElement.prototype, "volume", { get: () => 1, set() {} });'
ONE_AGAIN_SOON = """
Object.defineProperty(HTMLMediaElement.prototype, "volume", {
  get() { return this.asked ?? 1; },
  set(value) { this.asked = value; setTimeout(() => (this.asked = 1), 100); },
});
"""
SAYS_IT_IS_LOCKED = """
const { supports } = CSS, { matches } = Element.prototype;
CSS.supports = (...rule) => rule[0].includes(":volume-locked") || supports(...rule);
Element.prototype.matches = function (selector) {
  return selector === ":volume-locked" || matches.call(this, selector);
};
"""


@pytest.mark.parametrize(
    ("behaviour", "works"),
    [("", True), (ALWAYS_ONE, False), (ONE_AGAIN_SOON, False), (SAYS_IT_IS_LOCKED, False)],
    ids=["works", "always one", "one again soon", "locked"],
)
def test_the_slider_and_the_hum_follow_the_volume_only_where_clips_do(site, visit, behaviour, works):
    page = visit(site, 390)
    page.add_init_script(STORED_VOLUME_AND_HUM_METER + behaviour)
    page.goto("/sound-check/")
    steps.press(page, "Play the hums")
    expect(page.locator("#hum-status")).not_to_be_empty()
    assert page.evaluate("window.humLevel") == pytest.approx(0.006 if works else 0.06, rel=0.01)
    assert page.get_by_label("Volume in Auscult").is_visible() == works
    assert page.get_by_text("use the volume buttons").is_visible() != works
