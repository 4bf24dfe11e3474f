import numpy as np
from playwright.sync_api import expect

from classifier.audio import Sound
from classifier.findings import Distractor
from classifier.simulator.distractors import distractor
from tests.browser import steps


def test_an_unusable_sound_shows_no_probabilities_and_the_owner_finds_retraining(site, visit):
    page = visit(site)
    steps.as_educator(site, page)
    page.goto("/recordings/")
    noise = distractor(Distractor.NOISE, np.random.default_rng(0), 32_000, 4000)
    steps.attach(page, "Recording", "noise.wav", Sound(noise, 4000).at_full_scale().encode())
    steps.press(page, "Upload")
    expect(page.locator(".ai-label")).to_have_text("Unusable: it hears noise", timeout=120_000)
    expect(page.locator(".opinion")).not_to_contain_text("%")

    page.goto("/library/")
    steps.press(page, "Retrain the AI", "link")
    steps.press(page, "Retrain on this library")
    expect(page.locator("main")).to_contain_text("at least 5 named patients")
    steps.check_page(page)
