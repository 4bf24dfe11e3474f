"""Confirmed and disputed clips, and the account of how a label came about."""

import json
from dataclasses import asdict

from classifier.evidence import Evidence
from quizzes.curation import editing
from quizzes.panels.reference import Reference, Source, references
from quizzes.sounds import library
from quizzes.sounds.models import Clip
from quizzes.sounds.panel_review import PanelReview
from tests import factories


def reviewed(label, **review):
    clip = factories.clip(label, review=asdict(PanelReview(**review)))
    clip.weigh_evidence()
    clip.save()
    return clip


def test_a_review_decides_the_evidence_and_a_disputed_clip_is_never_offered(db):
    confirmed, disputed = reviewed("wheezes", findings=["wheezes"]), reviewed("wheezes")
    assert (confirmed.evidence, disputed.evidence) == (max(Evidence), Evidence.DISPUTED)
    for clips in (library.open_clips(), library.full_length(Clip.objects.all()), library.gradable(Clip.objects.all())):
        assert list(clips) == [confirmed]


def test_references_name_each_source_and_survive_json(educator, django_assert_num_queries):
    edited, overruled = factories.clip("normal"), reviewed("normal", findings=["normal"], readers=2)
    for clip in (edited, overruled):
        editing.edit(clip=clip, by=educator, label="wheezes", events=[])
    marked = reviewed("crackles", findings=["crackles"], readers=3, agreeing=3, simulated=True)
    editing.edit(clip=marked, by=educator, label="fine_crackles", events=[])
    imported = reviewed("normal", findings=["normal"], readers=2, school="North", adjudicated=True, ai_doubted=True)
    expected = {
        factories.clip("normal").pk: Reference(),
        reviewed("normal").pk: Reference(disputed=True),
        factories.clip("normal", dataset="own-patient").pk: Reference(Source.EDUCATOR),
        edited.pk: Reference(Source.EDUCATOR),
        overruled.pk: Reference(Source.EDUCATOR),
        marked.pk: Reference(Source.PANEL, readers=3, agreeing=3, simulated=True),
        imported.pk: Reference(Source.IMPORTED_PANEL, "North", readers=2, adjudicated=True, ai_doubted=True),
    }
    with django_assert_num_queries(2):
        assert references(expected) == expected
    assert all(Reference.from_dict(json.loads(json.dumps(one.as_dict()))) == one for one in expected.values())
