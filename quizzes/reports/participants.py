"""What a study knows of its participants beyond their answers: their arms, and their replies to its questions."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.db.models import OuterRef, Subquery

from quizzes.assessments.models import Assessment
from quizzes.assessments.sitting import attempts_at
from quizzes.attempts.models import Attempt
from quizzes.people.models import Level
from quizzes.reports.gathering import Gathered
from quizzes.stats.arms import ARMS
from quizzes.stats.responses import NONE
from quizzes.studies import grouping
from quizzes.studies.models import Design, Participant

BY_ARM = "arm"


@dataclass(frozen=True)
class Participants:
    design: Design
    arms: dict[int, int]
    """By the learner's id, as are the replies."""
    replies: dict[int, list[Any]]

    @classmethod
    def of(cls, design: Design) -> "Participants":
        stored = Participant.objects.filter(seat__cohort=design.pk, seat__learner__isnull=False)
        rows = list(stored.values_list("seat__learner", "arm", "replies")) if design.pk else []
        arms = {who: arm for who, arm, _ in rows if arm is not None}
        return cls(design, arms, {who: replies for who, _, replies in rows if replies})

    def reply(self, learner: int, number: int) -> Any:
        return self.replies[learner][number] if learner in self.replies else None

    def regroup(self, gathered: Gathered, by: str) -> None:
        """`by` is one of `groupings`."""
        assert gathered.data
        if by == BY_ARM:
            names = dict(zip(ARMS, self.design.arm_names, strict=True))
            group_of = {who: ARMS[self.arms[who]] for who in gathered.learners}
        else:
            number = int(by.removeprefix("question_")) - 1
            replies = {who: self.reply(who, number) for who in gathered.learners}
            groups, group_of = grouping.by_reply(self.design.questions[number]["options"], replies)
            # Other rows of the report are called "all" and "ai", which a reply could be too.
            names = {f"reply: {name}": name for name in groups}
            group_of = {who: f"reply: {name}" for who, name in group_of.items()}
        gathered.names = {key: name for key, name in names.items() if key in group_of.values()}
        keys = list(gathered.names)
        group = np.array([keys.index(group_of[who]) for who in gathered.learners])
        gathered.data = replace(gathered.data, groups=keys, group=group[gathered.data.learner])

    def add_arms(self, gathered: Gathered) -> None:
        assert gathered.data
        arm = np.array([self.arms.get(who, NONE) for who in gathered.learners])
        gathered.data = replace(gathered.data, arm=arm[gathered.data.learner])

    def by_arm(self, gathered: Gathered) -> list[tuple[str, list[int]]]:
        """Who is in each arm, among those analysed: a count in each for every level and every reply."""
        names = dict(Level.objects.values_list("slug", "name"))
        levels = {who: names[slug] for who, slug in zip(gathered.learners, gathered.levels, strict=True)}
        sortings = [("", list(names.values()), levels)]
        for number, question in enumerate(self.design.questions):
            replies = {who: self.reply(who, number) for who in gathered.learners}
            sortings.append((f"{question['text']}: ", *grouping.by_reply(question["options"], replies)))
        rows = []
        for prefix, groups, group_of in sortings:
            counts = Counter((group, self.arms.get(who)) for who, group in group_of.items())
            rows += [(f"{prefix}{group}", [counts[group, arm] for arm in Participant.Arm]) for group in groups]
        return [row for row in rows if any(row[1])]

    def took_course(self, post_test: Assessment, learners: list[int]) -> list[int]:
        """How many in each arm finished a unit of the course between their pre-test and their post-test."""
        assert post_test.pre_test
        began = [
            Subquery(attempts_at(test).filter(learner=OuterRef("learner")).values("started_at")[:1])
            for test in (post_test.pre_test, post_test)
        ]
        units = Attempt.objects.filter(kind=Attempt.Kind.UNIT, learner__seats__cohort=self.design.pk)
        between = units.filter(finished_at__gt=began[0], finished_at__lt=began[1])
        took = set(between.values_list("learner", flat=True)) & set(learners)
        return [sum(self.arms.get(who) == arm for who in took) for arm in Participant.Arm]


def groupings(design: Design) -> list[tuple[str, str]]:
    """What a report can group by, beside the training level."""
    questions = [(f"question_{number}", one["text"]) for number, one in enumerate(design.questions, 1)]
    return [*[(BY_ARM, "Randomised arm")] * bool(design.intervention), *questions]
