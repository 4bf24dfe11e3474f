from collections import Counter
from datetime import UTC, datetime, timedelta
from random import Random

import pytest

from benchmarks import mastery as benchmark
from benchmarks import schedule as simulation
from quizzes.attempts.drawing import Candidate
from quizzes.practice import schedule
from quizzes.practice.schedule import Trial
from tests.factories import LABELS

START = datetime(2030, 1, 1, tzinfo=UTC)
POOLS = {label: [Candidate(100 * n + k, f"{n}/{k}") for k in range(50)] for n, label in enumerate(LABELS)}


def trials(*outcomes, day=0, label="normal", **more):
    more = {"seconds": 5} | more
    return [
        Trial(label, bool(right), POOLS[label][at], START + timedelta(day), **more) for at, right in enumerate(outcomes)
    ]


def steps(history):
    return schedule.mastery(history, START, "normal").run


def test_right_answers_on_new_clips_master_a_class():
    assert schedule.mastery(trials(0, *[1] * 8), START).mastered
    assert not schedule.mastery(trials(*[1] * 7) + trials(1, 1, 1, new=False), START).mastered
    assert not schedule.mastery([], START).mastered


def test_a_miss_and_a_false_alarm_cost_alike():
    five = trials(*[1] * 5)
    assert steps(five + trials(0)) == steps(five + trials(0, label="wheezes", choice="normal")) == 3
    assert steps(five + trials(0, label="wheezes", choice="rhonchi")) == 5


def test_a_clip_that_was_not_played_counts_neither_way():
    assert steps(trials(1, 1, 1, seconds=0) + trials(1, 0, 1, 1, seconds=None)) == 3


def test_fewer_options_earn_less_and_two_never_master():
    assert [steps(trials(1, 1, 1, 1, options=options)) for options in (2, 3, 4)] == [2, 3, 4]
    assert steps(trials(*[1] * 40, options=2)) == 4
    assert steps(trials(*[1] * 7) + trials(1, 1, options=2)) == 7


def test_mastery_survives_a_slip_but_not_three():
    assert schedule.mastery(trials(*[1] * 8, 0), START).mastered
    assert not schedule.mastery(trials(*[1] * 30, 0, 0, 0), START).mastered


def test_a_clip_is_new_again_after_a_day_or_fifty_answers():
    def again(between, day=0):
        return schedule.rested(trials(1) + trials(*[1] * between, label="wheezes") + trials(1, day=day, new=False))[-1]

    assert [one.new for one in (again(49), again(50), again(0, day=1))] == [False, True, True]


def test_simulated_guessers_master_nothing_and_a_good_listener_everything():
    for name in ("one key", "random", "one key, drills and rounds"):
        assert benchmark.simulate(benchmark.LEARNERS[name], 20)["mastered_any"] == 0
    good = benchmark.simulate(benchmark.LEARNERS["90% right"], 20)
    assert good["mastered_all"] >= 0.9
    assert 60 < good["median_answers_to_all"] < 120


def test_reviews_fall_due_at_growing_intervals():
    history = trials(*[1] * 8)
    assert schedule.mastery(history + trials(1, day=4, options=2), START).due_at == START + timedelta(3)
    assert [schedule.mastery(history, START + timedelta(day)).due for day in (2, 3)] == [False, True]
    assert schedule.mastery(history + trials(1, day=1), START).due_at == START + timedelta(3)
    assert schedule.mastery(history + trials(1, day=4), START).due_at == START + timedelta(11)


def test_slow_answers_misses_and_due_reviews_raise_a_class():
    history = (
        trials(*[1] * 9, seconds=5)
        + trials(*[1] * 4, label="wheezes", seconds=20)
        + trials(*[1] * 4, label="crackles", seconds=5)
    )
    need = schedule.needs(history + trials(1, 1, 0, 0, label="rhonchi"), LABELS, START)
    assert sorted(need, key=need.get) == ["normal", "crackles", "wheezes", "rhonchi"]
    assert schedule.needs(history, LABELS, START + timedelta(4))["normal"] > need["wheezes"]


def test_confident_mistakes_come_back_first_and_most_clips_are_new():
    history = [*trials(*[0] * 8), Trial("normal", False, POOLS["normal"][20], START, confidence="certain")]
    returned = Counter()
    for seed in range(50):
        again = {one.clip for one in schedule.draw_round(POOLS, history, 12, START, Random(seed))} & {*range(8), 20}
        assert 20 in again
        assert len(again) <= 4
        returned.update(again)
    assert len(returned) == 9


def test_simulated_learners_meet_their_weak_class_more_and_cannot_predict_the_next():
    figures = simulation.simulate(learners=40)
    shares = figures["shares"]
    assert shares["rhonchi"] > shares["wheezes"] > shares["normal"] > 0.15
    assert figures["guessing"]["the weakest class"] < 0.37
    for strategy in ("the class just heard", "the class just missed", "the class longest unheard"):
        assert figures["guessing"][strategy] == pytest.approx(0.27, abs=0.05)
