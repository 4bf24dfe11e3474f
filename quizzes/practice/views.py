from collections import Counter
from functools import partial
from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from classifier.findings import display
from quizzes.attempts.views import start_and_open
from quizzes.common.errors import Conflict
from quizzes.common.pages import next_page, page_of
from quizzes.people.access import learner_required, open_to_learners, user_of
from quizzes.people.models import Level, User
from quizzes.practice import chest, drills, export, lessons, mistakes, progress, reviewing, rounds, schedule
from quizzes.practice.api import DrillSerializer, RoundSerializer
from quizzes.sounds import library
from quizzes.sounds.browsing import FilterForm

CLIPS_PER_PAGE = 8
MISTAKES_PER_PAGE = 12
CHARTED_SESSIONS = 20
GRADES = {
    "clear": "The plainest third of each sound. Learn what you are listening for.",
    "typical": "The middle third of each sound: neither plain nor faint.",
    "subtle": "The hardest third: faint, brief or half hidden in noise. Some are marked only once, and say so.",
}


def _learner(request: HttpRequest) -> User | None:
    return request.user if isinstance(request.user, User) else None


@open_to_learners
def learn(request: HttpRequest) -> HttpResponse:
    clips = library.quiz_clips().filter(textbook=True).defer("waveform")
    wordings = reviewing.wordings()
    context = {
        "cards": [(one, library.clearest(clips.filter(detail=key)).first()) for key, one in wordings.items()],
        "unreviewed": sum(not one.signatures for one in wordings.values()),
        "chest": chest.sides(),
    }
    return render(request, "practice/learn.html", context)


@open_to_learners
def lesson(request: HttpRequest, key: str) -> HttpResponse:
    if key not in lessons.LESSONS:
        if finer := lessons.of_class(key):
            return redirect("lesson", finer[0]["key"])
        raise Http404
    keys = list(lessons.LESSONS)
    context = {
        "lesson": reviewing.wordings()[key],
        "hertz": lessons.LESSONS[key]["hertz"],
        "examples": lessons.examples(key),
        "next": lessons.LESSONS[keys[keys.index(key) + 1]] if key != keys[-1] else None,
    }
    return render(request, "practice/lesson.html", context)


@open_to_learners
def browse(request: HttpRequest) -> HttpResponse:
    form = FilterForm(request.GET, library.open_clips())
    page = page_of(request, form.clips(), CLIPS_PER_PAGE)
    return render(request, "practice/browse.html", {"form": form, "page": page})


@open_to_learners
def sound_check(request: HttpRequest) -> HttpResponse:
    clip = library.clearest(library.quiz_clips().filter(label="normal")).first()
    return render(request, "practice/sound_check.html", {"clip": clip, "back": next_page(request)})


@open_to_learners
def practice(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        return start_and_open(request, RoundSerializer(data=request.POST), rounds.start_round, back="practice")
    collections = library.collections()
    wanted = [one for one in collections if one.dataset.key == request.GET.get("dataset")]
    chosen = next(iter(wanted or collections), None)
    learner = _learner(request)
    level = learner.level if learner else None
    context = {
        "collections": collections,
        "chosen": chosen,
        "advanced": [display(one).lower() for one in rounds.advanced_options(chosen.dataset.key)] if chosen else [],
        "level": level,
        "levels": Level.objects.all(),
        "recommended": rounds.RECOMMENDED.get(level.slug if level else "", rounds.Kind.CLEAR),
        "grades": GRADES,
        "length": rounds.LENGTH,
        "returning": schedule.most_returning(rounds.LENGTH),
        "unheard": rounds.unheard(learner, chosen.dataset.key) if learner and chosen else None,
        "due_pair": drills.due_pair(learner) if learner else None,
        "pairs": [pair for pair in drills.PAIRS if chosen and drills.can_supply(chosen, pair)],
    }
    return render(request, "practice/practice.html", context)


@open_to_learners
def drill(request: HttpRequest, first: str, second: str) -> HttpResponse:
    try:
        pair = drills.ordered((first, second))
    except Conflict:
        raise Http404 from None
    if request.method == "POST":
        start = partial(drills.start_drill, pair=pair)
        return start_and_open(request, DrillSerializer(data=request.POST), start, back=request.path)
    learner = _learner(request)
    context: dict[str, Any] = {"pair": pair, "levels": None if learner and learner.level else Level.objects.all()}
    try:
        dataset = drills.source(learner, pair, request.GET.get("dataset", "")).dataset
        pools = drills.pools(pair, dataset.key)
        context |= {"dataset": dataset, "length": drills.length_of(pools)}
    except Conflict as refusal:
        dataset, context["refusal"] = None, str(refusal)
    wordings = reviewing.wordings()
    taught = {label: [wordings[one["key"]] for one in lessons.of_class(label)] for label in pair}
    context["sides"] = [(label, drills.example(label, dataset.key if dataset else ""), taught[label]) for label in pair]
    context["reviewed"] = all(one.signatures for side in taught.values() for one in side)
    return render(request, "practice/drill.html", context)


@never_cache  # or Back would show it to the next person at a shared computer
@open_to_learners
def own_mistakes(request: HttpRequest) -> HttpResponse:
    learner = _learner(request)
    made = mistakes.of(learner) if learner else []
    counts = Counter(one.family for one in made)
    sound = request.GET.get("sound", "")
    sound = sound if sound in counts else ""
    page = page_of(request, [one for one in made if sound in ("", one.family)], MISTAKES_PER_PAGE)
    context = {"page": page, "total": len(made), "counts": counts.most_common(), "sound": sound}
    return render(request, "practice/mistakes.html", context)


@open_to_learners
def own_progress(request: HttpRequest) -> HttpResponse:
    learner = _learner(request)
    record = progress.of(learner, request.GET.get("dataset", "")) if learner else None
    context = {
        "progress": record,
        "sessions": record.sessions[-CHARTED_SESSIONS:] if record else [],
        "labels": progress.LABELS,
        "run": range(schedule.RUN),
        "setback": schedule.SETBACK,
        "due_pair": drills.due_pair(learner) if learner else None,
        "min_peers": progress.MIN_PEERS,
    }
    return render(request, "practice/progress.html", context)


@learner_required
def download(request: HttpRequest) -> FileResponse:
    return FileResponse(export.archive(user_of(request)), as_attachment=True, filename="auscult-data.zip")
