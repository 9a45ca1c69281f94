"""Sorts a budget's rows by their cause: the category, or within a single category the instrument."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from budgets.metrology.document.links import TraceabilityLine
from budgets.metrology.document.rows import CATEGORY_NAMES, RowData
from budgets.metrology.engine.result_data import ContributionData

OTHER = "Other"


class Cause(NamedTuple):
    name: str
    # The largest contribution first.
    rows: list[ContributionData]


def ranked_rows(rows: Sequence[ContributionData]) -> list[ContributionData]:
    return sorted(rows, key=lambda row: -row["contribution"])


def causes_of(
    figures: Sequence[ContributionData],
    entered: Sequence[RowData],
    traceability: Sequence[TraceabilityLine],
    subjects: Mapping[str, str],
) -> list[Cause]:
    """`subjects` says what each quantity of the measurement type is about, such as the receiver."""
    ranked = ranked_rows(figures)
    by_category = [
        Cause(name, own)
        for key, name in CATEGORY_NAMES.items()
        if (own := [row for row in ranked if row["category"] == key])
    ]
    if len(by_category) > 1:
        return by_category
    names = _instruments(entered, {each["instrument"]: each["name"] for each in traceability}, subjects)
    grouped = defaultdict[tuple[str, str], list[ContributionData]](list)
    for row in ranked:
        grouped[names.get(row["symbol"], ("", OTHER))].append(row)
    return sorted(
        (Cause(name, own) for (_, name), own in grouped.items()), key=lambda each: each.name == OTHER
    )


def _instruments(
    rows: Sequence[RowData], names: Mapping[str, str], subjects: Mapping[str, str]
) -> dict[str, tuple[str, str]]:
    """Return a key and a name by each row's symbol. The key tells instruments of the same name apart."""

    def subject_of(row: RowData) -> str:
        return next((subjects[each] for each in row.get("covers", ()) if each in subjects), "")

    found, linked_to = {}, defaultdict[str, set[tuple[str, str]]](set)
    for row in rows:
        if (key := (row.get("link") or {}).get("instrument", "")) in names:
            found[row["symbol"]] = key, names[key]
            linked_to[subject_of(row)].add((key, names[key]))
    for row in rows:
        if row["symbol"] in found:
            continue
        # A typed row about the antenna joins the antenna that other rows are linked to.
        if (subject := subject_of(row)) not in ("", CATEGORY_NAMES["setup"]) and len(linked_to[subject]) == 1:
            [found[row["symbol"]]] = linked_to[subject]
        elif name := row.get("group") or subject:
            found[row["symbol"]] = "", name
    return found
