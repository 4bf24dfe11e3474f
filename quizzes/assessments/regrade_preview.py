"""Shows what a regrade would do to each grade, before it is made."""

from dataclasses import dataclass
from typing import NamedTuple

from django.db import transaction

from quizzes.assessments import grading
from quizzes.assessments.models import Item


class Change(NamedTuple):
    before: grading.Standing
    after: grading.Standing

    @property
    def rises(self) -> bool:
        assert self.before.best
        assert self.after.best
        return (self.after.best.accuracy or 0) > (self.before.best.accuracy or 0)


@dataclass(frozen=True)
class Effects:
    changes: list[Change]
    """Everyone whose percentage moves."""
    unchanged: int

    @property
    def rising(self) -> list[Change]:
        return [one for one in self.changes if one.rises]

    @property
    def falling(self) -> list[Change]:
        return [one for one in self.changes if not one.rises]

    @property
    def would_pass(self) -> list[Change]:
        return [one for one in self.changes if one.after.passed and not one.before.passed]

    @property
    def would_fail(self) -> list[Change]:
        return [one for one in self.changes if one.before.passed and not one.after.passed]


@transaction.atomic
def effects(*, item: Item, label: str) -> Effects:
    """By making the change and taking it back, so that the preview cannot differ from the regrade."""
    before = grading.standings(item.assessment)
    grading.count_as(item, label)
    after = {row.seat.pk: row for row in grading.standings(item.assessment)}
    transaction.set_rollback(True)
    pairs = [(old, new, old.best, new.best) for old in before if (new := after.get(old.seat.pk))]
    graded = [(Change(old, new), was.accuracy != now.accuracy) for old, new, was, now in pairs if was and now]
    return Effects([change for change, moves in graded if moves], sum(not moves for _, moves in graded))
