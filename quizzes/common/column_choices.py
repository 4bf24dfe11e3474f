"""The part of a page where someone checks how a table was read, and corrects its columns and encoding."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.http import QueryDict

from classifier.tables import Choices
from classifier.text_encoding import ENCODINGS


@dataclass(frozen=True)
class ColumnForm:
    """Beside each field goes the value that was shown, so that nothing is imported in a form that nobody has seen."""

    roles: Mapping[str, str]
    """Titles by name."""
    prefix: str = ""

    def context(self, reading: Mapping[str, Any]) -> dict[str, Any]:
        """For `parts/columns.html`, from `Reading.as_dict`."""
        encodings = ENCODINGS | {one: one for one in [reading["encoding"]] if one and one not in ENCODINGS}
        return {"reading": reading, "roles": self.roles, "prefix": self.prefix, "encodings": encodings}

    def _values(self, data: QueryDict, name: str) -> list[str]:
        return data.getlist(self.prefix + name)

    def changed(self, data: QueryDict) -> bool:
        return any(self._values(data, name) != self._values(data, f"shown-{name}") for name in ("role", "encoding"))

    def choices(self, data: QueryDict) -> Choices:
        encoding, roles = data.get(f"{self.prefix}encoding", ""), self._values(data, "role")
        if self._values(data, "encoding") != self._values(data, "shown-encoding") and roles == self._values(
            data, "shown-role"
        ):
            return Choices(encoding=encoding)  # the headers may now be legible, so they are worked out afresh
        chosen: dict[str, str] = dict.fromkeys(self.roles if roles else (), "")
        rows = zip(self._values(data, "column"), roles, self._values(data, "shown-role"), strict=False)
        # A role that was given to a new column leaves the old one.
        for number, role, _ in sorted(rows, key=lambda row: row[1] != row[2]):
            if role in self.roles:
                chosen[role] = f"#{number}"
        return Choices(chosen, encoding)
