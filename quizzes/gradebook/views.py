from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from quizzes.assessments.lms_grades import LAYOUTS
from quizzes.cohorts.views import own_cohort
from quizzes.common import sheets
from quizzes.common.pages import page_of
from quizzes.gradebook.table import gradebook_of
from quizzes.people.access import educator_required

LEARNERS_PER_PAGE = 100


@educator_required
def gradebook(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort = own_cohort(request, pk, consent="")
    book = gradebook_of(cohort)
    files = {name: book.for_lms(name) for name in LAYOUTS}
    context = {
        "cohort": cohort,
        "columns": list(book.columns),
        "page": page_of(request, book.lines, LEARNERS_PER_PAGE),
        "grade_files": {name: file for name, file in files.items() if file.learners},
    }
    return render(request, "gradebook/gradebook.html", context)


@educator_required
def export(request: HttpRequest, pk: UUID, table: str, suffix: str) -> HttpResponse:
    cohort = own_cohort(request, pk, consent="")
    if table == "grades" and suffix in ("csv", "xlsx"):
        write = sheets.as_csv if suffix == "csv" else sheets.as_xlsx
        content = write(gradebook_of(cohort).for_people())
    elif table in LAYOUTS and suffix == "csv":
        content = sheets.as_csv(gradebook_of(cohort).for_lms(table).rows, encoding="utf-8")
    else:
        raise Http404
    return sheets.download(content, f"{cohort} {table}", suffix)
