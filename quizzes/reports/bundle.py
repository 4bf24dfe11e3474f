"""The one download that holds a report with its data, and the way back from it to the same numbers."""

import csv
import io
import json
import math
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from django.template.loader import render_to_string
from django.utils.crypto import salted_hmac

from classifier.errors import DataError
from classifier.tables.grids import MAX_BYTES
from quizzes.attempts.models import AIDS, Question
from quizzes.common import sheets
from quizzes.reports import provenance, rivals, sheet
from quizzes.reports.selecting import Report
from quizzes.stats import study
from quizzes.stats.arms import ARMS
from quizzes.stats.responses import LABELS

FORMAT = 1
SETTINGS, FIGURES, ANSWERS, MODELS = "study.json", "figures.json", "answers.csv", "models.csv"


def _pseudonyms(report: Report) -> dict[int, str]:
    """Those who are left out get an X. Their numbers follow a digest, and not the order in which they came."""
    assert report.people
    analysed = {who: f"L{number}" for number, who in enumerate(report.gathered.learners, 1)}
    others = {*report.gathered.excluded, *report.people.arms} - analysed.keys()
    shuffled = sorted(others, key=lambda who: salted_hmac("left out", str(who)).digest())
    return analysed | {who: f"X{number}" for number, who in enumerate(shuffled, 1)}


def _participants(report: Report) -> Iterator[list[Any]]:
    people, gathered = report.people, report.gathered
    assert people
    numbers, levels = range(len(people.design.questions)), dict(zip(gathered.learners, gathered.levels, strict=True))
    yield ["learner", "level", "randomised_arm", "left_out", *(f"question_{number + 1}" for number in numbers)]
    for who, name in _pseudonyms(report).items():
        arm = ARMS[people.arms[who]] if who in people.arms else ""
        why = "" if who in levels else gathered.excluded.get(who, "who did not start this test")
        yield [name, levels.get(who), arm, why, *(people.reply(who, number) for number in numbers)]


def _every_answer(report: Report) -> Iterator[list[Any]]:
    """So that a reviewer can check the exclusions, or do without them."""
    assert report.attempts is not None
    names, numbers = _pseudonyms(report), defaultdict[int, list[Any]](list)
    asked = Question.objects.filter(attempt__in=report.attempts, answer__isnull=False).order_by(
        "attempt__started_at", "number"
    )
    given = ("answer__choice", "answer__seconds", "plays", "dropped", "answer__second_looks")
    yield [
        "learner",
        "attempt",
        "clip",
        "truth",
        "answer",
        "seconds",
        "counted_plays",
        "dropped",
        "after_picture",
        "after_ai",
    ]
    for who, attempt, *row, looks in asked.values_list(
        "attempt__learner", "attempt", "clip", "label", *given
    ).iterator():
        numbers[who] += [attempt] * (attempt not in numbers[who])
        yield [names[who], len(numbers[who]), *row, *map(looks.get, AIDS)]


def _clips(report: Report) -> Iterator[list[Any]]:
    told = ("source", "readers", "agreeing", "adjudicated", "ai_doubted")
    yield [
        "clip",
        "truth",
        "dataset",
        "audio_digest",
        "picked_by_ear",
        "in_practice",
        *(f"reference_{one}" for one in told),
    ]
    for item in report.items:
        recording = item.clip.recording
        chosen = [item.by_ear, provenance.was_open(item)]
        yield [item.clip_id, item.label, recording.dataset, recording.digest, *chosen, *map(item.reference.get, told)]


def write(report: Report, pages: Mapping[str, str], name: str) -> bytes:
    """`pages` are the rendered files, and `name` is the download's own."""
    data = report.gathered.data
    assert data
    assert report.figures
    others = rivals.entered(report.assessments[0]) if report.models else []
    settings = {
        "format": FORMAT,
        "auscult": version("auscult-trainer"),
        "title": report.title,
        "simulated_learners": report.simulated,
        "groups": report.gathered.names,
        "difference": report.figures["sample_size"]["difference"],
        "left_out": report.gathered.left_out,
        "models": [rivals.own_model(report.gathered), *(about for about, _ in others)],
    }
    said = [
        [number, about["name"], clip, answers[str(clip)]["label"], answers[str(clip)]["p_abnormal"]]
        for number, (about, answers) in enumerate(others, 1)
        for clip in data.clips
    ]
    tables = {ANSWERS: sheet.write(data), "participants.csv": _participants(report)}
    tables |= {"clips.csv": _clips(report)} if report.items else {}
    tables |= {"every_answer.csv": _every_answer(report)} if len(report.assessments) == 1 else {}
    tables |= {MODELS: iter([["model", "name", "clip", "answer", "p_abnormal"], *said])} if said else {}
    context = {"report": report, "name": name, "tables": tables, "settings": settings}
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for file, text in {**pages, "README.txt": render_to_string("reports/dictionary.txt", context)}.items():
            archive.writestr(file, text)
        for file, rows in tables.items():
            archive.writestr(file, sheets.as_csv(rows))
        for file, content in ((SETTINGS, settings), (FIGURES, report.figures | {"models_side_by_side": report.models})):
            archive.writestr(file, json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False))
    return out.getvalue()


def folder_of(path: Path) -> Path | zipfile.Path | None:
    """The download's files, unpacked or not, or None if this is no download."""
    try:
        root = path if path.is_dir() else zipfile.Path(path)
        # Packing the folder again puts the files one level down.
        folders = [root, *(one for one in root.iterdir() if one.is_dir())]
    except zipfile.BadZipFile:
        if path.suffix.lower() == ".zip":
            raise DataError(f"{path.name} is cut short or damaged. Download it again.") from None
        return None
    found = next((one for one in folders if (one / SETTINGS).exists()), None)
    if not found and (path.is_dir() or path.suffix.lower() == ".zip"):
        raise DataError(f"{path.name} has no {SETTINGS}, so it is not a report's download.")
    return found


def _content(folder: Path | zipfile.Path, name: str) -> bytes:
    if not (folder / name).exists():
        raise DataError(f"The download has lost its {name}.")
    try:
        with (folder / name).open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise DataError(f"{name} cannot be unpacked: {error}") from error
    if len(content) > MAX_BYTES:
        raise DataError(f"{name} is too large: the limit is {MAX_BYTES // 2**20} MB.")
    return content


def _json(folder: Path | zipfile.Path, name: str) -> Any:
    try:
        return json.loads(_content(folder, name))
    except (UnicodeDecodeError, json.JSONDecodeError) as error:
        raise DataError(f"{name} is no longer JSON: {error}") from error


def _rivals(folder: Path | zipfile.Path, models: list[study.Figures], clips: list[str]) -> list[rivals.Rival]:
    found: list[dict[str, Any]] = [{} for _ in models]
    text = _content(folder, MODELS).decode("utf-8-sig", "replace") if models else ""
    for number, row in enumerate(csv.DictReader(io.StringIO(text, newline="")), 2):
        try:
            said = {"label": LABELS[LABELS.index(row["answer"])], "p_abnormal": float(row["p_abnormal"])}
            found[int(row["model"]) - 1][row["clip"]] = said
        except (LookupError, TypeError, ValueError) as error:
            raise DataError(f"Row {number} of {MODELS} is not as the report wrote it.") from error
    for about, answers in zip(models, found, strict=True):
        if missing := [clip for clip in clips if clip not in answers]:
            raise DataError(f"{MODELS} has no answer of {about['name']} to clip {missing[0]}.")
    return list(zip(models, found, strict=True))


def _same(ours: Any, theirs: Any) -> bool:
    """In all that the download states. A later release may work out more."""
    if isinstance(theirs, dict):
        return isinstance(ours, dict) and all(key in ours and _same(ours[key], theirs[key]) for key in theirs)
    if isinstance(theirs, list):
        return isinstance(ours, list | tuple) and len(ours) == len(theirs) and all(map(_same, ours, theirs))
    numbers = isinstance(ours, int | float) and isinstance(theirs, int | float)
    return math.isclose(ours, theirs, rel_tol=1e-7, abs_tol=1e-9) if numbers else ours == theirs


def recompute(folder: Path | zipfile.Path) -> study.Figures:
    """The statistics afresh from the tables. `same_as_report` says whether they are those that the report gave."""
    settings = _json(folder, SETTINGS)
    try:
        if settings["format"] > FORMAT:
            raise DataError("This download is from a newer release of Auscult. Upgrade to read it.")
        groups, difference, (own, *others) = list(settings["groups"]), float(settings["difference"]), settings["models"]
        about = {name: settings[name] for name in ("left_out", "simulated_learners")}
        about["group_names"] = dict(settings["groups"])
    except (KeyError, TypeError) as error:
        raise DataError(f"{SETTINGS} is not as the report wrote it.") from error
    data = sheet.read_answers(_content(folder, ANSWERS), groups=groups).data
    models = rivals.compared(data, own, _rivals(folder, others, [str(clip) for clip in data.clips]))
    figures = study.analyse(data, difference) | {"models_side_by_side": models}
    for one in figures["parting"]:
        one["clip"] = int(one["clip"]) if one["clip"].isdecimal() else one["clip"]
    if not isinstance(stated := _json(folder, FIGURES), dict):
        raise DataError(f"{FIGURES} is not as the report wrote it.")
    differing = [key for key in stated if not _same(figures.get(key), stated[key])]
    return figures | about | {"same_as_report": not differing, "differing": differing}
