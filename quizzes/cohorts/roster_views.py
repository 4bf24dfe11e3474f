"""The educator's pages for importing a class list."""

import base64
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from classifier.errors import DataError
from classifier.tables import ColumnError
from quizzes.cohorts import enrolling, roster_columns
from quizzes.cohorts.rosters import read_roster
from quizzes.cohorts.views import own_cohort
from quizzes.common.column_choices import ColumnForm
from quizzes.people.access import educator_required, user_of
from quizzes.people.models import Level

MAX_ROSTER_BYTES = 1_500_000
"""The preview carries the file in its form, which Django limits to 2.5 MB."""


def _sent_roster(request: HttpRequest) -> bytes:
    if files := request.FILES.getlist("file"):
        data = files[0].read(MAX_ROSTER_BYTES + 1)
        if len(data) > MAX_ROSTER_BYTES:
            raise DataError(f"The file is too large: the limit is {MAX_ROSTER_BYTES / 1e6} MB. Remove unused columns.")
        return data
    try:
        return base64.urlsafe_b64decode(request.POST["data"])
    except (KeyError, ValueError):
        raise DataError("Choose a file first.") from None


@educator_required
def roster(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort = own_cohort(request, pk, consent="")
    if request.method != "POST":
        return render(request, "cohorts/roster.html", {"cohort": cohort})
    levels = dict(Level.objects.values_list("slug", "name"))
    chosen = dict(zip(request.POST.getlist("written"), request.POST.getlist("meant"), strict=False))
    answers = {written: meant if meant in levels else "" for written, meant in chosen.items() if meant}
    columns, same_people = ColumnForm(roster_columns.layout(levels).titles), "same_people" in request.POST
    context = {"cohort": cohort, "levels": levels, "same_people": same_people}
    try:
        context["data"] = base64.urlsafe_b64encode(data := _sent_roster(request)).decode()
        read = read_roster(data, levels, answers, choices := columns.choices(request.POST))
    except ColumnError as error:
        context |= {"error": error.problem, "columns": columns.context(error.reading.as_dict())}
        return render(request, "cohorts/preview.html", context)
    except DataError as error:
        return render(request, "cohorts/roster.html", {"cohort": cohort, "error": error})
    if "confirm" in request.POST and not read.unknown_levels and not columns.changed(request.POST):
        done = enrolling.enrol(cohort=cohort, roster=read, same_people=same_people, by=user_of(request))
        counts = ", ".join(f"{done.count(outcome)} {outcome}" for outcome in ("new", "changed", "unchanged"))
        messages.success(request, f"The roster is imported: {counts}; {len(done.problems)} left out.")
        return redirect("cohort", pk)
    asked = read_roster(data, levels, choices=choices).unknown_levels if answers else read.unknown_levels
    context |= {
        "plan": enrolling.plan(cohort, read),
        "questions": asked,
        "answered": chosen,
        "columns": columns.context(read.reading.as_dict()),
    }
    return render(request, "cohorts/preview.html", context)
