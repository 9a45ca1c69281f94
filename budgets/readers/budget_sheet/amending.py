"""Applying the user's corrections to a budget as read, and proposing what the sheet does not say."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from budgets.metrology import Catalogue, format_number, parse_limits, parse_number
from budgets.metrology.document.rows import FieldRole, row_fields
from budgets.metrology.notation import parse_band_end
from budgets.readers.budget_sheet.corrections import Corrections
from budgets.readers.budget_sheet.draft import NO_UNIT, Draft, DraftRow
from budgets.readers.budget_sheet.quantities import propose_type

Readers = dict[str, Callable[[str], object]]
# What gives a row its limits, other than the limits themselves.
DERIVATIONS = row_fields(FieldRole.SOURCE, FieldRole.BASIS)
HEAD_FIELDS: Readers = {
    **dict.fromkeys(
        ("title", "measurement_type", "parameter", "unit", "setup", "polarisation", "reference_edition"), str
    ),
    "distance_m": parse_number,
}
_ROW_FIELDS: Readers = {
    **dict.fromkeys(("symbol", "name", "distribution"), str),
    **dict.fromkeys(("k", "sensitivity"), parse_number),
    "covers": lambda text: text.replace(",", " ").split(),
    "scu_only": lambda text: yes_or_no(text) or None,
}


def yes_or_no(text: str) -> bool:
    if text not in ("yes", "no"):
        raise ValueError("must be yes or no")
    return text == "yes"


@contextmanager
def faults_to(draft: Draft, key: str, field: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        draft.faults.append((key, field, str(error)))


def amend(draft: Draft, corrections: Corrections, catalogue: Catalogue, edition: str) -> str:
    """Returns the measurement type that the budget seems to be of, which it may lack the band to take."""
    head = draft.head
    changed = _set(draft, draft.key, head, HEAD_FIELDS, corrections)
    changed |= _set_band(draft, corrections)
    if changed & {"measurement_type", "reference_edition", "band_hz"}:
        head.pop("u_cispr", None)
    if corrections.choice(draft.key, "confirmed", ("yes", "no")) == "yes":
        draft.is_confirmed = True
    rationale = corrections.get(draft.key, "rationale")
    for entry in draft.entries:
        _amend_row(draft, entry, corrections)
        if rationale:
            entry.row.setdefault("rationale", rationale)
    if draft.hints is None:
        return head.get("measurement_type", "")
    proposed = head.get("measurement_type", "")
    if "measurement_type" not in changed:
        proposed = propose_type(
            catalogue,
            draft.hints,
            [entry.row.get("name", "") for entry in draft.entries],
            head.get("band_hz"),
        )
        kind = catalogue.types[proposed]
        if kind.emission and head.get("unit") not in ("dB", NO_UNIT):
            proposed = "general"
        elif "band_hz" in head or kind.band_optional:
            head["measurement_type"] = proposed
    if (chosen := catalogue.types.get(head.get("measurement_type", ""))) and chosen.emission:
        if head.get("unit") == NO_UNIT:
            head["unit"] = "dB"
            draft.notes.append(
                "The sheet names no unit. U_lab of an emission is in dB, so its type gives that."
            )
        if edition and "reference_edition" not in changed:
            head["reference_edition"] = edition
        if coverage := head.pop("coverage", None):
            used = f"k = {format_number(coverage['k'])}" if "k" in coverage else "a coverage probability"
            draft.notes.append(f"The sheet uses {used}; U_lab of an emission has k = 2 (CISPR 16-4-2 4.1).")
    if head.get("unit") == NO_UNIT:
        draft.notes.append("The sheet names no unit, and none is assumed. Give the budget its unit.")
    return proposed


def _set(
    draft: Draft, key: str, target: dict[str, object], fields: Readers, corrections: Corrections
) -> set[str]:
    changed = set()
    for name, read in fields.items():
        if (text := corrections.get(key, name)) is not None:
            with faults_to(draft, key, name):
                put(target, name, read(text) if text else None)
                changed.add(name)
    return changed


def put(target: dict[str, object], name: str, value: object) -> None:
    if value is None:
        target.pop(name, None)
    else:
        target[name] = value


def _set_band(draft: Draft, corrections: Corrections) -> set[str]:
    ends, typed = list(draft.head.get("band_hz") or (None, None)), False
    for at, name in enumerate(("low", "high")):
        if (text := corrections.get(draft.key, name)) is not None:
            typed, ends[at] = True, None
            with faults_to(draft, draft.key, name):
                ends[at] = parse_band_end(text) if text else None
    if ends.count(None) == 1 and not any(name in ("low", "high") for _, name, _ in draft.faults):
        draft.faults.append((draft.key, ("low", "high")[ends.index(None)], "give both ends of the band"))
    put(draft.head, "band_hz", None if None in ends else ends)
    return {"band_hz"} if typed else set()


def _amend_row(draft: Draft, entry: DraftRow, corrections: Corrections) -> None:
    row = entry.row
    changed = _set(draft, entry.key, row, _ROW_FIELDS, corrections)
    if (text := corrections.get(entry.key, "limits")) is not None:
        with faults_to(draft, entry.key, "limits"):
            row["plus"], row["minus"] = parse_limits(text) if text else (None, None)
            changed.add("limits")
            for name in DERIVATIONS:
                row.pop(name, None)
    if "distribution" in changed:
        entry.notes.pop("k", None)
        if row.get("distribution") != "normal":
            row.pop("k", None)
    for name in changed:
        entry.notes.pop(name, None)
    # Either would give a figure that looks right and is not.
    if entry.foreign_unit not in ("", draft.head.get("unit")) and not changed & {"limits", "sensitivity"}:
        entry.notes["limits"] = (
            f"its limits are left blank: {format_number(row['plus'])} is in "
            f"{entry.foreign_unit} and the budget "
            f"in {draft.head.get('unit')}. Give a sensitivity that converts it, or the converted limits"
        )
        row["plus"] = row["minus"] = None
    elif entry.lacks_sensitivity and "sensitivity" in entry.notes:
        entry.notes["sensitivity"] += ", so its limits are left blank until you give one"
        row["plus"] = row["minus"] = None
