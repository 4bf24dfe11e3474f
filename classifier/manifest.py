"""What a model file says about itself. Readable without torch."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from safetensors import SafetensorError, safe_open

from classifier.errors import ModelError
from classifier.methods.names import OWN

FORMAT = 2
"""The newest that can be read. It added the encoders, the readers, a second prior and the measure of familiarity."""
MAX_FOLDS = 20
SHIPPED = Path(__file__).parent / "weights" / "model.safetensors"


@dataclass(frozen=True)
class Manifest:
    version: str
    """A digest of the weights."""
    recipe: dict[str, Any]
    """Features, network and training settings."""
    held_out: dict[str, int]
    """Every training patient, and the one fold that never heard them."""
    training: dict[str, dict[str, dict[str, int]]]
    """Counts of recordings and patients, by data set and label."""
    format: int = 1
    """The oldest format that holds this model, so that published methods' files still open in Auscult 0.1."""

    @property
    def method(self) -> str:
        return str(self.recipe.get("method", OWN))

    @property
    def knows_pseudonyms(self) -> bool:
        """Whether it was trained on a site's library, and so names that site's own patients as the library does."""
        return bool(self.recipe.get("library"))

    def as_metadata(self) -> dict[str, str]:
        return {"auscult": json.dumps(asdict(self), sort_keys=True)}

    @classmethod
    def read(cls, path: Path, *, called: str = "") -> "Manifest":
        if not path.is_file():
            raise ModelError(f"There is no model file at {path}.")
        try:
            with safe_open(path, framework="numpy") as file:
                content = json.loads(file.metadata()["auscult"])
            if content["format"] > FORMAT:
                raise ModelError(f"{called or path} was written by a newer Auscult. Upgrade to use it.")
            held_out, recipe = dict(content["held_out"]), dict(content["recipe"])
            if not 1 <= recipe["folds"] <= MAX_FOLDS or not set(held_out.values()) <= set(range(recipe["folds"])):
                raise ValueError("folds")
            return cls(str(content["version"])[:40], recipe, held_out, dict(content["training"]), content["format"])
        except (SafetensorError, OSError, KeyError, TypeError, ValueError) as error:
            raise ModelError(f"{called or path} is not an Auscult model file, or is damaged.") from error
