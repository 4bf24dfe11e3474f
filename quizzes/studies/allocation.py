"""Randomises participants in permuted blocks.

No list is made beforehand. Each arm is drawn when it is needed from what is left of the block, and the size of a block
is random too, so nobody can look up or work out the next one.
"""

from random import Random, SystemRandom

from django.db import transaction

from quizzes.cohorts.models import Seat
from quizzes.studies.models import Design, Participant

BLOCK_SIZES = (4, 6)
RANDOM = SystemRandom()


def draw(block: list[int], rng: Random) -> tuple[int, list[int]]:
    """An arm, and what is left of its block."""
    left = sorted(block or Participant.Arm.values * (rng.choice(BLOCK_SIZES) // 2))
    return left.pop(rng.randrange(len(left))), left


@transaction.atomic
def arm_of(seat: Seat) -> int:
    """Drawn the first time, and the same ever after."""
    design = Design.objects.select_for_update().get(pk=seat.cohort_id)
    participant, _ = Participant.objects.get_or_create(seat=seat)
    if participant.arm is None:
        participant.arm, design.block = draw(design.block, RANDOM)
        design.allocated = design.allocated or [0, 0]
        design.allocated[participant.arm] += 1
        design.save(update_fields=["block", "allocated"])
        participant.save(update_fields=["arm"])
    return participant.arm
