"""What pages and commands say of each public set, before any of it is here."""

from dataclasses import dataclass

from classifier.datasets import hf_lung, hls_cmds, icbhi, kauh, sprsound
from classifier.datasets.base import Dataset
from classifier.errors import InputError


@dataclass(frozen=True)
class Offer:
    key: str
    dataset: Dataset
    part: str
    """Which of it, where the set can be had in more than one size."""
    patients: str
    classes: str
    size: str
    """Empty for a set that is not ours to fetch."""
    archives: tuple[str, ...] = ()
    """The folders that its archives are downloaded into."""

    def __str__(self) -> str:
        return f"{self.dataset.name}, {self.part}" if self.part else self.dataset.name


FOUR = "normal, crackles, wheezes, rhonchi"
OFFERS = {
    offer.key: offer
    for offer in (
        Offer(
            "sprsound",
            sprsound.DATASET,
            "starter set",
            "176 children",
            f"{FOUR} (few), stridor",
            "73 MB",
        ),
        Offer(
            "kauh",
            kauh.DATASET,
            "",
            "112 patients, nearly all adults",
            "normal, crackles, wheezes",
            "under 50 MB",
            ("zip",),
        ),
        Offer("hls-cmds", hls_cmds.DATASET, "lung sounds", "a manikin", f"{FOUR}, pleural rub", "3.5 MB", ("zip",)),
        Offer(
            "hf-lung",
            hf_lung.DATASET,
            "test split",
            "adults, recorded on 39 days",
            f"{FOUR}, stridor",
            "235 MB",
            ("test",),
        ),
        Offer(
            "hf-lung-all",
            hf_lung.DATASET,
            "all of it",
            "adults, recorded on 157 days",
            f"{FOUR}, stridor",
            "1.2 GB",
            ("test", "train"),
        ),
        Offer("icbhi", icbhi.DATASET, "", "126 children and adults", "normal, crackles, wheezes", ""),
    )
}
AT_FIRST_START = ("sprsound", "kauh", "hls-cmds")


def offer_of(name: str) -> Offer:
    key = name.strip().lower().replace("_", "-").removesuffix("-v1")
    if key not in OFFERS:
        names = ", ".join(key for key, offer in OFFERS.items() if offer.size)
        raise InputError(f"There is no set called {name!r}. These can be fetched: {names}.")
    if not (offer := OFFERS[key]).size:
        raise InputError(
            f"{offer} is for research only. Get it from {offer.dataset.url} and run `auscult import_sounds`."
        )
    return offer
