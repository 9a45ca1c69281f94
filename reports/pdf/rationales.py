"""Why each row has its limits, arranged so that a report says nothing twice."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from budgets.metrology.document.rows import RowData


class SharedText(NamedTuple):
    text: str
    rows: list[RowData]

    @property
    def places(self) -> str:
        """Write the rows' numbers, such as “2, 5–7”."""
        places = (row["place"] for row in self.rows)
        runs = (
            [place for _, place in run] for _, run in groupby(enumerate(places), lambda at: at[1] - at[0])
        )
        return ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def rationales(rows: Sequence[RowData]) -> list[SharedText]:
    """A row with a basis needs no rationale."""
    return _shared(rows, lambda row: row["rationale"] or ("" if row["basis"] else "No rationale given."))


def bases(rows: Sequence[RowData]) -> list[SharedText]:
    return _shared(rows, lambda row: "" if row["basis"] == row["rationale"] else row["basis"])


def template_values(rows: Sequence[RowData]) -> list[SharedText]:
    """Say which rows hold a template's value, and name its source unless the rationale does."""

    def mark(row: RowData) -> str:
        if not (row["example"] or row["example_kept"]):
            return ""
        source = "" if row["example_source"] in row["rationale"] else f" from {row['example_source']}"
        return f"Template value{source}, {'not yet reviewed' if row['example'] else 'reviewed and kept'}"

    return _shared(rows, mark)


def _shared(rows: Sequence[RowData], text_of: Callable[[RowData], str]) -> list[SharedText]:
    found: dict[str, SharedText] = {}
    for row in rows:
        if text := text_of(row).strip():
            found.setdefault(" ".join(text.split()), SharedText(text, [])).rows.append(row)
    return list(found.values())
