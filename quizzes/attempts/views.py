from collections.abc import Callable
from uuid import UUID

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_POST
from rest_framework.serializers import Serializer, ValidationError

from classifier.findings import CLASSES
from quizzes.attempts import results, starting
from quizzes.attempts.api import start_for
from quizzes.attempts.models import Answer, Attempt
from quizzes.attempts.serializers import AttemptSerializer, StartSerializer
from quizzes.common.api import invalid_message, shown
from quizzes.common.errors import Conflict
from quizzes.people.access import learner_required, may_learn, open_to_learners, user_of
from quizzes.people.models import Level
from quizzes.sounds import library


def home(request: HttpRequest) -> HttpResponse:
    unfinished = None
    if request.user.is_authenticated:
        attempts = Attempt.objects.annotate(length=Count("questions"), answered=Count("questions__answer"))
        attempts = attempts.filter(learner=user_of(request), finished_at=None).exclude(
            kind__in=(*Attempt.SET_BY_EDUCATORS, *Attempt.OF_THE_COURSE)
        )
        unfinished = attempts.order_by("-started_at").first()
    collections = [one for one in library.collections() if one.size >= starting.MIN_LENGTH and len(one.lacking) < 3]
    # The best set of adults and the best of children are a plain choice, and the rest are tucked away.
    plain = {
        one.population: one for one in reversed(collections) if one.population and one.size >= starting.DEFAULT_LENGTH
    }
    filling = library.filling()
    context = {
        "filling": filling,
        "waiting": filling and not any(one.complete for one in collections),
        "plain": sorted(plain.values(), key=lambda one: one.population),
        "may_learn": may_learn(request),
        "levels": Level.objects.all(),
        "collections": collections,
        "unfinished": unfinished,
        "classes": CLASSES,
        "length": starting.DEFAULT_LENGTH,
    }
    return render(request, "attempts/home.html", context)


def start_and_open(request: HttpRequest, form: Serializer, start: Callable[..., Attempt], *, back: str) -> HttpResponse:
    try:
        return redirect("quiz", start_for(request, form, start).pk)
    except ValidationError as error:
        messages.error(request, invalid_message(error))
    except Conflict as error:
        messages.error(request, str(error))
    return redirect(back)


@require_POST
@open_to_learners
def start(request: HttpRequest) -> HttpResponse:
    return start_and_open(request, StartSerializer(data=request.POST), starting.start_quiz, back="home")


@never_cache
@learner_required
@ensure_csrf_cookie
def quiz(request: HttpRequest, pk: UUID) -> HttpResponse:
    attempt = get_object_or_404(Attempt, pk=pk, learner=user_of(request))
    listed = shown(AttemptSerializer, attempt)  # in the page, which saves a class a request each
    reviewable = {str(one["number"]) for one in listed["questions"] if one["correct"] is not None}
    reviewed = request.GET.get("question") if request.GET.get("question") in reviewable else None
    if attempt.over and not reviewed:
        return redirect("result", pk)
    sets = [] if attempt.is_set else library.collections()
    context = {
        "attempt": attempt,
        "listed": listed,
        "options": attempt.options,
        "reviewed": reviewed,
        "confidences": Answer.Confidence.choices,
        "lacking": [label for one in sets if one.dataset.key == attempt.dataset for label in one.lacking],
    }
    return render(request, "attempts/quiz.html", context)


@never_cache  # or Back would show it to the next person at a shared computer
@learner_required
def result(request: HttpRequest, pk: UUID) -> HttpResponse:
    attempt = get_object_or_404(Attempt, pk=pk, learner=user_of(request))
    if not attempt.over:
        return redirect("quiz", pk)
    if not attempt.result_shown:
        counts = attempt.questions.aggregate(length=Count("pk"), answered=Count("answer"))
        return render(request, "attempts/withheld.html", {"attempt": attempt, **counts})
    context = {
        "attempt": attempt,
        "result": results.result_of(attempt),
        # A letter would flatter a choice of two.
        "graded": not attempt.is_set and attempt.kind not in (*Attempt.OF_THE_COURSE, Attempt.Kind.DRILL),
        "grades": results.GRADES[:-1],
    }
    return render(request, "attempts/result.html", context)
