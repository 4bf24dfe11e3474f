import io
import json
import re
import zipfile
from collections import Counter

import pytest
from django.test import Client
from django.urls import reverse

from classifier.findings import DETAILED
from quizzes.cases import choosing, real, standings, suggesting, teaching, working, written
from quizzes.cases.models import Case, Work
from quizzes.cohorts import duplicates
from quizzes.people import accounts
from quizzes.people.models import User
from quizzes.practice import chest
from quizzes.sounds.models import Clip, Recording
from tests import factories
from tests.factories import post, signed_in

pytestmark = pytest.mark.django_db
WORDS = {"title": "Night cough", "history": "A boy.", "answer": "Asthma", "others": "Croup", "explanation": "Because."}


def adult(label="crackles", diagnosis="Heart failure", **more):
    clip = factories.clip(label, dataset="kauh", site="Left lower posterior", age=70, **more)
    Recording.objects.filter(clip=clip).update(sex="female", diagnosis=diagnosis)
    return clip


def child(patient="7", left="wheezes"):
    sites = {"Right posterior": "normal", "Left posterior": left}
    return [factories.clip(label, patient=patient, site=site) for site, label in sites.items()]


@pytest.fixture
def simulated():
    return factories.clips(6, DETAILED, dataset="simulator", site="", age=None)


@pytest.fixture
def case(educator):
    made = Case.objects.create(author=educator, **WORDS)
    made.placements.create(site="Left lateral", clip=factories.clip("wheezes"))
    return made


def begin(client, url):
    return Work.objects.get(pk=client.post(url).url.split("/")[-2])


def finish(outline, learner, conclusion=None):
    work = working.start(outline=outline, learner=learner)
    for stop in work.stops.all():
        working.name_sound(stop=stop, choice=stop.label)
    working.conclude(work=work, conclusion=conclusion or work.answer)
    return work


def test_an_empty_library_has_no_next_case(learner):
    assert choosing.next_case_url(learner) == ""
    assert "No cases yet" in signed_in(learner).get("/cases/").text


def test_every_teaching_case_plays_its_own_simulated_sounds(simulated):
    factories.clips(2)
    outlines = teaching.outlines()
    assert len(outlines) == len(teaching.SCRIPTS) >= 10
    for outline, script in zip(outlines, teaching.SCRIPTS.values(), strict=True):
        clips = Clip.objects.filter(recording__dataset="simulator").in_bulk(outline.clips.values())
        assert len(clips) == len(script["sites"])
        assert {site: clips[pk].detail for site, pk in outline.clips.items()} == script["sites"]
        assert set(outline.clips) <= set(chest.PLACES)
        assert outline.answer not in outline.others
        page = Client().get(outline.url).text
        assert all(words in page for words in ("Fictional", "Simulated sounds", "no clinical review"))
        assert outline.answer not in page


def test_real_cases_say_only_what_was_recorded():
    adult(), child(), factories.clip("wheezes"), adult(reserved=True), adult(retired=True)
    several, one = real.outlines()
    assert (one.title, one.answer, list(one.clips)) == ("A woman of 70", "Heart failure", ["Left lower posterior"])
    assert not {"Lung fibrosis", "Pneumonia"} & set(one.others)  # they crackle too
    assert (several.title, several.answer, len(several.clips)) == ("A child of 4", "Narrowed lower airways", 2)
    assert "recorded no diagnosis" in several.explanation


def test_a_diagnosis_that_the_sounds_do_not_suggest_is_told_but_not_asked():
    asked = suggesting.question({"normal"}, "COPD")
    assert asked.answer == "Nothing abnormal at these sites"
    assert "COPD" in asked.explanation


def test_nothing_is_given_away_before_its_answer():
    clip, client = adult(), Client()
    url = choosing.next_case_url(None)
    assert "Heart failure" not in client.get(url).text + client.get("/cases/").text
    assert not User.objects.exists()
    work = begin(client, url)
    stop = work.stops.get()
    page = client.get(work.get_absolute_url()).text
    (site,) = json.loads(re.search(r'id="sites"[^>]*>(.*?)</script>', page)[1])
    audio = f"/api/v1/case-sites/{stop.pk}/audio/"
    assert site == {"id": str(stop.pk), "site": stop.site, "audio": audio, "feedback": None}
    assert [page.count(f">{option}<") for option in work.options] == [1] * 4
    assert "publisher recorded this" not in page
    assert client.get(audio).getvalue() == factories.AUDIO
    assert client.get(f"/api/v1/case-sites/{stop.pk}/spectrogram/").status_code == 404
    assert "every site first" in client.post(work.get_absolute_url(), {"conclusion": work.answer}, follow=True).text

    assert post(client, f"case-sites/{stop.pk}/answer/", {"finding": "whistle"}).status_code == 400
    for finding in ("wheezes", "crackles"):  # the first stands
        told = post(client, f"case-sites/{stop.pk}/answer/", {"finding": finding})
        assert [told.json()["feedback"][name] for name in ("choice", "label", "right")] == [
            "wheezes",
            "crackles",
            False,
        ]
    assert "Heart failure" not in told.text
    assert f"clips/{clip.pk}" not in told.text
    assert client.get(told.json()["feedback"]["spectrogram"]).status_code == 200

    assert "Choose one" in client.post(work.get_absolute_url(), {"conclusion": "Gout"}, follow=True).text
    for conclusion in ("Asthma", "Heart failure"):
        debrief = client.post(work.get_absolute_url(), {"conclusion": conclusion}, follow=True).text
        assert "You chose: Asthma" in debrief
    assert "The publisher recorded this diagnosis: Heart failure" in debrief


@pytest.mark.parametrize("withdraw", ["reserved", "retired"])
def test_a_clip_withdrawn_midway_is_heard_no_more(learner, withdraw):
    client, (kept, gone) = signed_in(learner), child()
    work = begin(client, choosing.next_case_url(learner))
    stop = working.name_sound(stop=work.stops.get(clip=gone), choice="normal")
    if withdraw == "retired":
        Clip.objects.filter(pk=gone.pk).update(retired=True)
    else:
        Recording.objects.filter(clip=gone).update(reserved=True)
    for part in ("audio", "spectrogram"):
        assert client.get(f"/api/v1/case-sites/{stop.pk}/{part}/").status_code == 404
    page = client.get(work.get_absolute_url()).text
    assert str(stop.pk) not in page
    assert "withdrawn" in page
    working.name_sound(stop=work.stops.get(clip=kept), choice="normal")
    assert "You were right" in client.post(work.get_absolute_url(), {"conclusion": work.answer}, follow=True).text


def test_what_comes_next(simulated, cohort, case):
    ada = factories.seated(cohort, "ada")
    adult(), adult(), child()
    cohort.case_assignments.create(key=case.key)
    running = working.start(outline=teaching.outlines()[4], learner=ada)
    assert choosing.next_case_url(ada) == running.get_absolute_url()
    assert working.start(outline=teaching.outlines()[4], learner=ada) == running
    running.delete()
    kinds = []
    while entry := choosing.shelf_of(ada).next:
        kinds.append(finish(entry.outline, ada).kind)
    assert kinds[:5] == ["written", "real", "real", "teaching", "real"]
    assert Counter(kinds) == {"written": 1, "real": 3, "teaching": len(teaching.SCRIPTS)}


def test_a_site_without_guests_asks_them_to_sign_in(simulated, settings):
    settings.AUSCULT_GUESTS = False
    assert Client().post("/cases/teaching-1/").url.startswith("/sign-in/")
    assert not User.objects.exists()


@pytest.mark.parametrize("others", ["asthma", "Croup\n croup", "a\nb\nc\nd\ne\nf", "x" * 101, " "])
def test_unusable_answers_are_refused_and_the_words_kept(educator, others):
    page = signed_in(educator).post("/cases/write/", WORDS | {"others": others}).text
    assert "errorlist" in page
    assert "A boy." in page
    assert not Case.objects.exists()


def test_only_open_clips_of_one_origin_can_be_placed(educator, case):
    client, path = signed_in(educator), reverse("pick-case-clip", args=[case.pk, "trachea"])
    unfit = [factories.clip("normal", reserved=True).pk, factories.clip("normal", dataset="simulator").pk]
    assert not [pk for pk in unfit if f"clips/{pk}/" in client.get(path).text]
    for clip in (*unfit, "", "x", "9" * 30):
        assert "not open to learners" in client.post(path, {"clip": clip}, follow=True).text
    client.post(path, {"clip": factories.clip("stridor").pk})
    assert set(written.outline_of(case).clips) == {"Left lateral", "Trachea"}
    client.post(path, {"remove": ""})
    assert set(written.outline_of(case).clips) == {"Left lateral"}


def test_a_written_case_closes_when_its_clip_is_reserved(educator, cohort, case):
    ada, client = signed_in(factories.seated(cohort, "ada")), signed_in(educator)
    client.post(reverse("cohort-cases", args=[cohort.pk]), {"key": case.key})
    assert "Night cough" in ada.get("/cases/").text
    assert "1 case set for you" in ada.get(reverse("assignments")).text
    Recording.objects.update(reserved=True)
    assert "Night cough" not in ada.get("/cases/").text
    assert ada.post(reverse("case", args=[case.key])).status_code == 404
    assert "no longer open" in client.get(reverse("edit-case", args=[case.pk])).text
    assert "cannot start it" in client.get(reverse("cohort-cases", args=[cohort.pk])).text


def test_an_educator_sees_the_first_result_since_the_case_was_set(simulated, educator, cohort, outsider):
    ada, ben, outline = factories.seated(cohort, "ada"), factories.seated(cohort, "ben"), teaching.outlines()[0]
    finish(outline, ben)
    assignment = cohort.case_assignments.create(key=outline.key)
    first, _, _ = finish(outline, ada, "Asthma"), finish(outline, ada), finish(outline, outsider)
    assert [work for _, work in standings.of(assignment).rows] == [first, None]
    assert choosing.shelf_of(ben).next.cohort == "Year 3"
    client, path = signed_in(educator), reverse("cohort-cases", args=[cohort.pk])
    assert all(words in client.get(path).text for words in ("1 of 2 finished", "Wrong: Asthma", "6 of 6"))
    client.post(path, {"remove": outline.key})
    assert not cohort.case_assignments.exists()


def test_a_result_outlasts_changes_to_its_case(educator, case):
    work, client = finish(written.outline_of(case), educator), signed_in(educator)
    client.post(reverse("edit-case", args=[case.pk]), WORDS | {"answer": "Gout"})
    assert Case.objects.get().answer == "Gout"
    Clip.objects.update(label="normal")
    client.post(reverse("delete-case", args=[case.pk]))
    assert not Case.objects.exists()
    assert all(words in client.get(work.get_absolute_url()).text for words in ("You were right", "1 of 1 site"))


def test_work_follows_its_learner(learner):
    adult()
    client = Client()
    work = begin(client, choosing.next_case_url(None))
    working.name_sound(stop=work.stops.get(), choice="normal")
    client.post("/sign-in/", {"username": learner.email, "password": factories.PASSWORD})
    assert learner.case_works.get() == work
    (kept,) = json.loads(zipfile.ZipFile(io.BytesIO(client.get("/account/data/").getvalue())).read("account.json"))[
        "cases"
    ]
    assert kept["answer"] is None
    assert kept["sites"] == [{"site": "Left lower posterior", "choice": "normal", "label": "crackles"}]
    accounts.delete_account(user=learner)
    assert not Work.objects.exists()


def test_merged_seats_keep_their_results(cohort, case):
    first, second = factories.seated(cohort, "ada"), factories.seated(cohort, "adah")
    assignment = cohort.case_assignments.create(key=case.key)
    work = finish(written.outline_of(case), first)
    duplicates.merge(joined=first.seats.get(), listed=second.seats.get())
    assert standings.of(assignment).works == [work]


@pytest.mark.parametrize("sites", [[], ["Left posterior", "Right lateral", "Right upper anterior", "Apex"]])
def test_every_dot_on_the_lessons_chest_leads_to_a_sound(simulated, sites):
    for site in sites:
        factories.clip("normal", site=site)
    dots = [site for side in chest.sides() for site in side["sites"]]
    assert (len(dots), sum(dot["heard"] for dot in dots)) == (14, 5 if sites else 0)
    page = Client().get("/learn/").text
    for url in {dot["url"] for dot in dots}:
        assert f'href="{url}"' in page
        assert "data-sound" in Client().get(url).text
