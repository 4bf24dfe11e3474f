import json
import zipfile

import pytest

from classifier.acoustics import Acoustics, Pop, Tone
from classifier.evidence import TONAL, is_textbook
from quizzes.practice import export, reviewing
from quizzes.practice.lessons import LESSONS
from quizzes.practice.models import Revision
from tests import factories
from tests.factories import signed_in

pytestmark = pytest.mark.django_db
LESSON, EDIT, SIGN = "/learn/wheezes/", "/learn/wheezes/edit/", "/learn/wheezes/sign/"
UNREVIEWED, REVIEWED = "has had no clinical review", "by Dr Ngozi Eze, chest physician, on"


def opened(client, path):
    return client.get(path).context["form"].initial


def edit(client, **passages):
    return client.post(EDIT, opened(client, EDIT) | passages, follow=True)


def sign(client, **fields):
    given = {"name": "Dr Ngozi Eze", "role": "chest physician", "read": "on"}
    return client.post(SIGN, opened(client, SIGN) | given | fields, follow=True)


@pytest.mark.parametrize("key", LESSONS)
def test_the_band_that_a_lesson_states_is_the_one_that_chooses_its_examples(key):
    def chosen(hertz):
        tones = [Tone(start=1, end=2, hertz=hertz, over_db=10)] * (key in TONAL)
        pops = [Pop(at=1, hertz=hertz)] * 12
        return is_textbook(key, [], Acoustics(tones=tones, pops=pops, breath_depth_db=12, median_hertz=hertz))

    for edge, hertz in LESSONS[key]["hertz"].items():
        assert (chosen(hertz - 1), chosen(hertz + 1)) == (edge == "under", edge == "from")


def test_the_sound_comes_before_the_text_which_has_the_examined_words_and_causes(library, client):
    page = client.get(LESSON).text
    assert page.index("data-sound") < page.index("Mechanism")
    assert all(word in page for word in ("inspiration", "expiration", "polyphonic", "bronchiolitis"))
    assert "croup" in client.get("/learn/stridor/").text
    assert "Bronchiectasis, COPD" in client.get("/learn/coarse_crackles/").text
    assert client.get("/learn/crackles/").url == "/learn/fine_crackles/"


def test_a_signature_replaces_the_notice_until_the_next_edit(educator, client):
    clinician = signed_in(educator)
    edit(clinician, causes="Asthma <b>above all</b>.")
    page = client.get(LESSON).text
    assert ("Asthma &lt;b&gt;above all" in page, UNREVIEWED in page, "Edit this lesson" in page) == (True, True, False)
    assert "Tick this to sign" in sign(clinician, read="").text
    sign(clinician)
    assert "Nothing was changed" in edit(clinician).text
    page = client.get(LESSON).text
    assert (REVIEWED in page, UNREVIEWED in page) == (True, False)
    assert UNREVIEWED in client.get("/learn/rhonchi/").text
    assert client.get("/learn/").context["unreviewed"] == len(LESSONS) - 1

    for causes in ("COPD.", "Asthma <b>above all</b>."):  # even back to what was signed
        page = edit(clinician, causes=causes).text
        assert (REVIEWED in page, UNREVIEWED in page) == (False, True)


def test_a_release_that_rewords_a_lesson_ends_its_signature_and_keeps_the_sites_edits(educator, monkeypatch):
    clinician = signed_in(educator)
    edit(clinician, causes="Ours.")
    sign(clinician)
    monkeypatch.setitem(LESSONS, "wheezes", LESSONS["wheezes"] | {"timing": "New.", "causes": "Theirs."})
    now = reviewing.wordings()["wheezes"]
    assert (now.text["timing"], now.text["causes"], now.signatures, now.lapsed) == ("New.", "Ours.", [], True)


def test_nobody_signs_or_overwrites_a_text_that_they_have_not_seen(educator, colleague):
    first, second = signed_in(educator), signed_in(colleague)
    stale = opened(first, EDIT)
    edit(second, timing="The colleague's.")
    assert "Nothing was signed" in sign(first, version=stale["version"]).text
    refused = first.post(EDIT, stale | {"causes": "An hour of typing."})
    assert all(words in refused.text for words in ("has changed since you opened it", "An hour of typing."))
    now = reviewing.wordings()["wheezes"]
    assert (now.text["timing"], now.signatures) == ("The colleague's.", [])
    first.post(EDIT, refused.context["form"].data)
    assert reviewing.wordings()["wheezes"].text["causes"] == "An hour of typing."


@pytest.mark.parametrize(("bad", "error"), [(" ", "required"), ("x" * 2001, "at most 2000"), ("a\0", "Null")])
def test_a_bad_passage_is_refused_and_the_others_stay_in_the_form(educator, bad, error):
    page = edit(signed_in(educator), timing=bad, causes="An hour of typing.").text
    assert all(words in page for words in (error, "An hour of typing.", "Nothing was saved"))
    assert not Revision.objects.exists()


def test_earlier_texts_can_be_put_back(educator):
    clinician = signed_in(educator)
    edit(clinician, causes="First.")
    edit(clinician, causes="Second.")
    assert opened(clinician, f"{EDIT}?from={Revision.objects.earliest('pk').pk}")["causes"] == "First."
    clinician.post(EDIT, opened(clinician, f"{EDIT}?from=original"))
    assert not reviewing.wordings()["wheezes"].edited
    for path in (f"{EDIT}?from=x", f"{EDIT}?from={10**30}", "/learn/nothing/edit/", "/learn/nothing/sign/"):
        assert clinician.get(path).status_code == 404


def test_a_signature_is_its_signers_to_download_withdraw_or_delete(educator, client):
    signer = factories.member("signer", is_educator=True)
    clinician = signed_in(signer)
    edit(clinician, causes="Ours.")
    sign(clinician)
    with zipfile.ZipFile(export.archive(signer)) as data:
        assert json.loads(data.read("account.json"))["lesson_signatures"][0]["role"] == "chest physician"
    assert REVIEWED in signed_in(educator).post(SIGN, {"withdraw": ""}, follow=True).text
    assert UNREVIEWED in clinician.post(SIGN, {"withdraw": ""}, follow=True).text
    sign(clinician)
    signer.delete()
    page = client.get(LESSON).text
    assert (UNREVIEWED in page, "Ours." in page) == (True, True)
