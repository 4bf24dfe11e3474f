from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from classifier.findings import display
from quizzes.attempts.hints import LISTEN_FOR
from quizzes.attempts.views import start_and_open
from quizzes.common.pages import next_page, page_of
from quizzes.people.access import learner_required, open_to_learners, user_of
from quizzes.people.models import Level, User
from quizzes.practice import chest, export, lessons, progress, rounds, schedule
from quizzes.practice.api import RoundSerializer
from quizzes.sounds import library
from quizzes.sounds.browsing import FilterForm

CLIPS_PER_PAGE = 8
CHARTED_SESSIONS = 20
GRADES = {
    "clear": "The plainest third of each sound. Learn what you are listening for.",
    "typical": "The middle third: what you will mostly meet on a ward.",
    "subtle": "The hardest third: faint, brief or half hidden in noise. Some are marked only once, and say so.",
}


@open_to_learners
def learn(request: HttpRequest) -> HttpResponse:
    clips = library.quiz_clips().filter(textbook=True).defer("waveform")
    cards = [(lesson, library.clearest(clips.filter(detail=key)).first()) for key, lesson in lessons.LESSONS.items()]
    return render(request, "practice/learn.html", {"cards": cards, "chest": chest.sides()})


@open_to_learners
def lesson(request: HttpRequest, key: str) -> HttpResponse:
    if key not in lessons.LESSONS:
        raise Http404
    keys = list(lessons.LESSONS)
    context = {
        "lesson": lessons.LESSONS[key],
        "listen_for": LISTEN_FOR[key],
        "confused": [(lessons.LESSONS[other], how) for other, how in lessons.LESSONS[key]["confused"].items()],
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
    level = request.user.level if isinstance(request.user, User) else None
    context = {
        "collections": collections,
        "chosen": chosen,
        "advanced": [display(one).lower() for one in rounds.advanced_options(chosen.dataset.key)] if chosen else [],
        "level": level,
        "levels": Level.objects.all(),
        "recommended": rounds.RECOMMENDED.get(level.slug if level else "", rounds.Kind.CLEAR),
        "grades": GRADES,
        "length": rounds.LENGTH,
    }
    return render(request, "practice/practice.html", context)


@open_to_learners
def own_progress(request: HttpRequest) -> HttpResponse:
    record = progress.of(request.user, request.GET.get("dataset", "")) if isinstance(request.user, User) else None
    context = {
        "progress": record,
        "sessions": record.sessions[-CHARTED_SESSIONS:] if record else [],
        "labels": progress.LABELS,
        "run": range(schedule.RUN),
        "min_peers": progress.MIN_PEERS,
    }
    return render(request, "practice/progress.html", context)


@learner_required
def download(request: HttpRequest) -> FileResponse:
    return FileResponse(export.archive(user_of(request)), as_attachment=True, filename="auscult-data.zip")
