from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from quizzes.attempts.models import Attempt
from quizzes.common.pages import refusals_shown
from quizzes.people.access import educator_required, user_of
from quizzes.reports import demo, figures, levels, model_card, wording
from quizzes.sounds import public_sets


def chosen_report(query: QueryDict) -> levels.Report | None:
    """The first report with data among those that `learners` and `dataset` allow."""
    for simulated, dataset in levels.choices():
        learners = "simulated" if simulated else "real"
        if query.get("learners", learners) == learners and query.get("dataset", dataset.key) == dataset.key:
            return levels.build(dataset, simulated=simulated)
    return None


@educator_required
def groups(request: HttpRequest) -> HttpResponse:
    choices, report = levels.choices(), chosen_report(request.GET)
    if choices and not report:
        return redirect("groups")
    panels = [
        {
            "scope": scope,
            "figure": figures.levels_and_ai(scope.scope, scope.groups, report.names, scope.ai),
            "caption": wording.about_groups(scope.groups, report.names, scope.ai),
            "verdict": wording.about_pairs(scope.comparisons, report.names),
        }
        for scope in (report.scopes if report else ())
        if report
    ]
    context = {
        "report": report,
        "offers": public_sets.adult_rhonchi_offers() if user_of(request).is_owner else [],
        "panels": panels,
        "choices": choices,
        "has_demo": any(simulated for simulated, _ in choices),
        "unfinished": Attempt.objects.filter(kind=Attempt.Kind.QUIZ, finished_at=None).count(),
    }
    return render(request, "reports/groups.html", context)


@require_POST
@educator_required
def change_demo(request: HttpRequest) -> HttpResponse:
    if "remove" in request.POST:
        messages.success(request, f"Removed {demo.remove()} simulated learners.")
        return redirect("groups")
    with refusals_shown(request):
        demo.add()
    return redirect(reverse("groups", query={"learners": "simulated"}))


def model(request: HttpRequest) -> HttpResponse:
    return render(request, "reports/model.html", model_card.context())
