"""Builds a method from its name and settings."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from classifier.errors import ModelError
from classifier.methods import names
from classifier.methods.base import Method, extra
from classifier.methods.kim import KimCnn, KimSvm
from classifier.methods.kotb import Hmm
from classifier.methods.nandagopal import MfccCnn, MfccSvm

KINDS: dict[str, Any] = {
    "kim-cnn": KimCnn,
    "kim-svm": KimSvm,
    "mfcc-hmm": Hmm,
    "mfcc-svm": MfccSvm,
    "mfcc-cnn": MfccCnn,
}


def settings_of(method: Method | type[Method]) -> dict[str, int]:
    return {one.name: getattr(method, one.name) for one in fields(method) if one.metadata}


def build(name: str, settings: Mapping[str, Any]) -> Method:
    family, *backbone, head = names.check(name).split("-")
    kind = KINDS[f"{family}-{head}"]
    bounds = {one.name: one.metadata["bounds"] for one in fields(kind) if one.metadata}
    for setting, value in settings.items():
        if setting not in bounds:
            raise ModelError(f"{name} has no setting {setting!r}. It has: {', '.join(bounds) or 'none'}.")
        low, high = bounds[setting]
        if not (isinstance(value, int) and low <= value <= high):
            raise ModelError(f"The {setting} of {name} must be a whole number from {low} to {high}, not {value!r}.")
    if kind.needs:
        extra(kind.needs)
    return kind(*backbone, **settings)


def parse(text: str) -> tuple[str, Method]:
    """From a name, or a name with settings such as `mfcc-cnn:kernel=5:epochs=10`."""
    name, *pairs = text.split(":")
    settings = dict(pair.partition("=")[::2] for pair in pairs)
    return name, build(name, {key: int(value) if value.isdecimal() else value for key, value in settings.items()})
