"""Rows and files for tests. All audio is generated."""

import functools
import io
import json
import uuid

import numpy as np
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.test import Client

from classifier.findings import CLASSES, DETAILED, Finding, family_of
from classifier.simulator import simulate
from quizzes.assessments import composing, sitting
from quizzes.assessments.models import Assessment
from quizzes.attempts import answering, starting
from quizzes.cohorts import enrolling
from quizzes.people.models import User
from quizzes.sounds.models import Clip, Prediction, Recording

PASSWORD = "vesicular-murmur"
LABELS = [finding.value for finding in CLASSES]
AUDIO = np.random.default_rng(0).bytes(1000)
CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Quiz 1 (55)
,,,,,Manual Posting
    Points Possible,,,,,10
"One, Ada",101,0007,aone,Lung A,9
"Two, Ben",102,0008,btwo,Lung A,
"Student, Test",999,,5f3c9e,Lung A,
"""
EVENT_TYPES = {
    "normal": "Normal",
    "fine_crackles": "Fine Crackle",
    "coarse_crackles": "Coarse Crackle",
    "wheezes": "Wheeze",
    "rhonchi": "Rhonchi",
    "stridor": "Stridor",
}


def member(name, level="student", **more):
    user = User(name=name.title(), email=f"{name}@example.org", level_id=level, **more)
    user.set_password(PASSWORD)
    user.save()
    return user


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def post(client, path, data=None, method="post"):
    return getattr(client, method)(f"/api/v1/{path}", data or {}, content_type="application/json")


def command(*arguments):
    out = io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=io.StringIO())
    return json.loads(out.getvalue()) if "--json" in arguments else out.getvalue()


@functools.cache
def _stored(content):
    return default_storage.save("fixtures/file", ContentFile(content))


def prediction(clip, label, version="test"):
    return Prediction.objects.create(
        clip=clip,
        model_version=version,
        label=label,
        probabilities={one: 0.7 if one == label else 0.1 for one in LABELS},
        uncertain=False,
        findings=[],
        events=[],
        timeline={"step": 0.08, **{one: [0.0] * 4 for one in LABELS[1:]}},
        heard_in_training=False,
    )


def clip(label, *, dataset="sprsound", patient=None, ai=None, reserved=False, site="Left lateral", age=4, **more):
    name, family = uuid.uuid4().hex, family_of(label)
    recording = Recording.objects.create(
        dataset=dataset,
        take=name,
        digest=name,
        patient=patient or name,
        label=family,
        findings=[label],
        reserved=reserved,
        site=site,
        age=age,
    )
    files = {"audio": _stored(AUDIO), "speaker_audio": _stored(AUDIO[::-1]), "spectrogram": _stored(b"picture")}
    fields = {"seconds": 8, "start": 0, "detail": label if label in DETAILED else "", "top_hz": 1000} | files | more
    made = Clip.objects.create(recording=recording, label=family, **fields)
    made.prediction = prediction(made, ai or (family if family in LABELS else "normal"))
    made.save()
    return made


def clips(per_class, labels=LABELS, **more):
    return [clip(label, prior=number / 10, **more) for label in labels for number in range(per_class)]


def wrong(label):
    return "wheezes" if label == "normal" else "normal"


def finish(attempt, right=lambda question: True, **more):
    for question in attempt.questions.all():
        answering.answer(question=question, choice=question.label if right(question) else wrong(question.label), **more)
    attempt.refresh_from_db()
    return attempt


def quiz(learner, right=20, length=20, **more):
    """A finished quiz whose first `right` answers are right."""
    return finish(
        starting.start_quiz(learner=learner, length=length, **more), lambda question: question.number <= right
    )


def sprsound(folder, finding, patient, number, verdict=None):
    """One simulated recording in SPRSound's layout. Returns the paths of its audio and annotation."""
    made = simulate(Finding(finding), 1000 + number, clarity=1)
    stem = f"{patient}_4.5_0_p1_{number}"
    wav, annotation = folder / "train2022_wav" / f"{stem}.wav", folder / "train2022_json" / f"{stem}.json"
    events = [
        {"start": str(round(one.start * 1000)), "end": str(round(one.end * 1000)), "type": EVENT_TYPES[one.finding]}
        for one in reversed(made.events)
    ]
    content = {"record_annotation": verdict or ("Normal" if finding == "normal" else "CAS"), "event_annotation": events}
    for path, data in ((wav, made.sound.encode()), (annotation, json.dumps(content).encode())):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    return wav, annotation


def seated(cohort, name, level="student"):
    learner = member(name, level)
    enrolling.join(cohort=cohort, learner=learner, level=learner.level, name=learner.name)
    return learner


def assessment(cohort, per_class=3, publish=True, **rules):
    made = Assessment.objects.create(cohort=cohort, title="Week 1", dataset="sprsound", **rules)
    for one in clips(per_class, reserved=True):
        composing.add(assessment=made, clip=one)
    if publish:
        composing.publish(assessment=made)
    return made


def sit(made, learner, right=lambda question: True):
    return finish(sitting.start(assessment=made, learner=learner), right)


def labelled_folder(folder, labels, patients, seconds, each=None):
    """Simulated recordings with a manifest. Every patient has all the labels, or the first and `each` - 1 others."""
    rows = ["file,label,patient"]
    for patient in range(patients):
        others = [labels[1 + (patient + step) % (len(labels) - 1)] for step in range((each or len(labels)) - 1)]
        for label in (labels[0], *others):
            first, *also = map(Finding, label.split(" and "))
            sound = simulate(first, 500 + len(rows), clarity=1, also=next(iter(also), None)).sound
            (folder / f"{label} {patient}.wav").write_bytes(sound.cut(0, seconds).encode())
            rows.append(f"{label} {patient}.wav,{label},{patient}")
    (folder / "labels.csv").write_text("\n".join(rows))
    return folder
