"""The changes between two revisions, old beside new, with the largest effect on U first."""

from dataclasses import dataclass
from math import inf

from budgets.models.records import RevisionChanges, RowChange


@dataclass(frozen=True)
class ChangedPart:
    """A row of the budget, or one of its settings."""

    symbol: str
    name: str
    # Label, before and after.
    lines: list[list[str]]
    effect: str | None

    @property
    def weight(self) -> float:
        """An effect that cannot be told apart from the others may be the largest."""
        return inf if self.effect is None else 0 if self.effect == "none" else float(self.effect[1:])


def changed_parts(changes: RevisionChanges) -> list[ChangedPart]:
    parts = [ChangedPart(row["symbol"], row["name"], _lines(row), row["effect"]) for row in changes["rows"]]
    parts += [
        ChangedPart("", each["what"], [["", each["before"], each["after"]]], each["effect"])
        for each in changes["general"]
    ]
    return sorted(parts, key=lambda part: -part.weight)


def _lines(row: RowChange) -> list[list[str]]:
    absent = {"added": "Row added", "removed": "Row removed"}.get(row["change"], "")
    u = ["Standard uncertainty", row["u_before"] or absent, row["u_after"] or absent]
    return [u] * (u[1] != u[2]) + row["details"]
