"""Divides patients among folds."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

FOLDS = 5
Labelled = tuple[str, str, str]
"""One recording's patient, data set and label."""


def assign_folds(recordings: Iterable[Labelled], folds: int, known: Mapping[str, int] | None = None) -> dict[str, int]:
    """Each patient's fold, balancing every data set's labels. The rarest labels are dealt first.

    No seed enters, so runs on the same data can be compared patient by patient. Those in `known` keep theirs.
    """
    counts: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    for patient, dataset, label in recordings:
        counts[patient][dataset, label] += 1
    totals = sum(counts.values(), Counter())
    held: list[Counter[tuple[str, str]]] = [Counter() for _ in range(folds)]
    assigned = {patient: fold for patient, fold in (known or {}).items() if patient in counts}
    for patient, fold in assigned.items():
        held[fold] += counts[patient]

    def weight(patient: str) -> float:
        return max(count / totals[kind] for kind, count in counts[patient].items())

    for patient in sorted(counts.keys() - assigned.keys(), key=lambda patient: (-weight(patient), patient)):
        crowding = [
            (sum(fold[kind] * count / totals[kind] ** 2 for kind, count in counts[patient].items()), fold.total())
            for fold in held
        ]
        assigned[patient] = crowding.index(min(crowding))
        held[assigned[patient]] += counts[patient]
    return assigned


def counts_of(recordings: Iterable[Labelled]) -> dict[str, dict[str, dict[str, int]]]:
    patients: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for patient, dataset, label in recordings:
        patients[dataset][label].append(patient)
    return {
        dataset: {
            label: {"recordings": len(names), "patients": len(set(names) - {""})} for label, names in labels.items()
        }
        for dataset, labels in patients.items()
    }
