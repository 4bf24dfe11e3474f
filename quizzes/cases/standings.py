"""How a cohort has done on the cases that it was set."""

from collections import Counter
from dataclasses import dataclass

from quizzes.cases.models import Assignment, Work
from quizzes.cohorts.models import Seat


@dataclass(frozen=True)
class Standings:
    rows: list[tuple[Seat, Work | None]]

    @property
    def works(self) -> list[Work]:
        return [work for _, work in self.rows if work]

    @property
    def right(self) -> int:
        return sum(work.right for work in self.works)

    @property
    def commonest_mistake(self) -> tuple[str, int] | None:
        return next(iter(Counter(work.conclusion for work in self.works if not work.right).most_common(1)), None)


def of(assignment: Assignment) -> Standings:
    """Each learner's first result since it was set: earlier ones were private, and later ones knew the answer."""
    works = Work.objects.filter(
        key=assignment.key, learner__seats__cohort=assignment.cohort_id, finished_at__gte=assignment.set_at
    )
    first: dict[int | None, Work] = {
        work.learner_id: work for work in works.order_by("-finished_at").prefetch_related("stops")
    }
    return Standings([(seat, first.get(seat.learner_id)) for seat in assignment.cohort.seats.all()])
