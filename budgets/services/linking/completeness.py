"""Whether a budget keeps to its measurement type and its set-up."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from budgets.metrology import Catalogue, Document, Problem, Row
from budgets.metrology.calibration.tables import QUANTITIES
from budgets.metrology.document.type_plans import STARTERS, PlannedRow, TypePlan
from budgets.models import CalibrationTable, Instrument, InstrumentKind
from budgets.readers.budget_sheet.quantities import propose_covers
from budgets.services.catalogue.shipped import shipped_plan_data
from budgets.services.common.names import name_of_setup
from budgets.services.linking.register import Register

# The kinds of link that can give a row of each source its value. Any can be stated on a data sheet.
_LINKS = {
    "certificate": ("certificate",),
    "stated": ("certificate", "levels"),
    "level-uncertainty": ("levels",),
    "level-deviation": ("levels",),
    "level-drift": ("levels",),
}
_STATED_LINKS = ("tolerance", "setup")
# The rows that stand for an instrument itself.
_OWN_SOURCES = ("certificate", "level-uncertainty")


@dataclass(frozen=True)
class Fit:
    """What a row that covers one quantity may be linked to. An empty list allows any."""

    name: str
    links: Sequence[str]
    kinds: Sequence[str]
    quantities: Sequence[str]


@dataclass(frozen=True)
class Completeness:
    obstacles: list[Problem]
    notes: list[str]
    # The set-up's instruments that no row takes into account.
    left_out: list[Instrument]


def _fit(row: PlannedRow, kinds: Sequence[str]) -> Fit:
    links = (*_LINKS.get(row.source, (row.source,)), *_STATED_LINKS)
    # What the lab states may rest on any instrument, such as a site's deviation on a certificate of its own.
    return Fit(row.name, links, () if row.source == "stated" else kinds, row.quantities)


@cache
def _usual_fits() -> dict[str, Fit]:
    shipped = shipped_plan_data()
    return {
        key: _fit(PlannedRow(key=key, **row), shipped["roles"][row["role"]]["kinds"] if "role" in row else ())
        for key, row in shipped["rows"].items()
    }


def fits_of(plan: TypePlan) -> dict[str, Fit]:
    """Return what fits each quantity, for this type and else in general."""
    kinds = {role.key: role.kinds for role in plan.roles}
    return _usual_fits() | {row.key: _fit(row, kinds.get(row.role, ())) for row in plan.rows}


def check_completeness(document: Document, catalogue: Catalogue, register: Register) -> Completeness:
    plan, chain = catalogue.plan(document.measurement_type), register.chains.get(document.setup or "", [])
    rows = [row for row in document.contributions if not row.scu_only]
    required = catalogue.required(plan.key, document.band_hz, document.reference_edition)
    lacking, left_out = min(
        (
            (_lacking(planned, plan, rows, chain, required), _left_out(planned, plan, rows, chain))
            for starter in STARTERS[: 1 + plan.has_generator]
            for planned in [plan.rows_for(document.band_hz, starter)]
        ),
        key=lambda found: len(found[0]),
    )
    obstacles, notes = (
        list(_parameter_faults(document, plan)),
        list(_misfits(document, plan, catalogue, register)),
    )
    notes += [left_out_note(each, document.setup) for each in left_out]
    notes += _unused_tables(plan, rows, chain)
    if plan.confirmed:
        obstacles += [
            Problem(
                "contributions", f"no MIU row covers “{row.name}”, which the lab’s check of the type requires"
            )
            for row in lacking
        ]
    elif lacking:
        notes.append(
            f"No row covers: {'; '.join(row.name for row in lacking)}. "
            f"{'These are' if lacking[1:] else 'This is'} only proposed for the measurement type, "
            "which the lab has not yet checked against its standard."
        )
    return Completeness(obstacles, notes, left_out)


def left_out_note(instrument: Instrument, setup: str | None) -> str:
    name = name_of_setup(setup or "")
    return f"The set-up {name} has {instrument}, but no row takes its calibration into account."


def _unused_tables(plan: TypePlan, rows: list[Row], chain: list[Instrument]) -> list[str]:
    """Name a gain or a loss that is left out because its instrument is entered as another kind."""
    if not (path := plan.role("path")):
        return []
    known = (*path.kinds, InstrumentKind.PREAMPLIFIER, InstrumentKind.SITE, InstrumentKind.RECEIVER)
    linked = {row.link.get("instrument") for row in rows if row.link}
    others = [each for each in chain if each.kind not in known and each.key not in linked]
    if not others:
        return []
    tables = CalibrationTable.objects.filter(
        certificate__instrument__in=others, quantity__in=("gain", "loss", "s21")
    )
    found = dict(tables.values_list("certificate__instrument", "quantity"))
    return [
        f"{each} is in the set-up and has a table “{QUANTITIES[found[each.pk]].name}”, which no row takes. "
        f"Check that its kind is “{each.get_kind_display()}”."
        for each in others
        if each.pk in found
    ]


def _parameter_faults(document: Document, plan: TypePlan) -> Iterator[Problem]:
    known = ", ".join(each.key for each in plan.parameters)
    if parameter := plan.parameter(document.parameter):
        if parameter.unit != document.unit:
            yield Problem("unit", f"must be {parameter.unit} for “{parameter.name}”")
    elif document.parameter:
        yield Problem("parameter", f"is unknown; use one of: {known}" if known else "is not one of this type")
    elif known:
        yield Problem("parameter", f"is needed; use one of: {known}")


def _stands_for(row: Row, planned: PlannedRow) -> bool:
    """A row that covers nothing is known by its symbol or its wording."""
    if planned.key in row.covers or (row.link and row.link["kind"] == planned.source != "certificate"):
        return True
    if row.covers:
        return False
    wording = r"\bpre-?amp" if planned.key == "preamplifier-gain" else re.escape(planned.name)
    return row.symbol == planned.symbol or bool(re.search(wording, row.name, re.IGNORECASE))


def _lacking(
    planned: list[PlannedRow],
    plan: TypePlan,
    rows: list[Row],
    chain: list[Instrument],
    required: Sequence[str],
) -> list[PlannedRow]:
    def applies(row: PlannedRow) -> bool:
        role = plan.role(row.role)
        if not (role and role.optional):
            return True
        # The instrument's own row has a note of its own.
        is_there = not role.always_asked and any(each.kind in role.kinds for each in chain)
        return is_there and (plan.confirmed or row.source not in _OWN_SOURCES)

    return [
        each
        for each in planned
        if each.key not in required and applies(each) and not any(_stands_for(row, each) for row in rows)
    ]


def _left_out(
    planned: list[PlannedRow], plan: TypePlan, rows: list[Row], chain: list[Instrument]
) -> list[Instrument]:
    valued = ("certificate", "levels", "tolerance")
    left_out, seen = [], set[Instrument]()
    for each in planned:
        role = plan.role(each.role)
        if each.source not in _OWN_SOURCES or not role or role.always_asked:
            continue
        # A data-sheet line, such as a gain's stability, stands for the instrument only in its own row.
        linked = {
            row.link.get("instrument")
            for row in rows
            if row.link and row.link["kind"] in valued[: 2 + _stands_for(row, each)]
        }
        is_typed = any(not (row.link and "instrument" in row.link) and _stands_for(row, each) for row in rows)
        fitting = [one for one in chain if one.kind in role.kinds and one not in seen]
        unlinked = [one for one in fitting if one.key not in linked]
        seen.update(fitting)
        if not is_typed and (role.many or unlinked == fitting):
            left_out += unlinked
    return left_out


def _misfits(document: Document, plan: TypePlan, catalogue: Catalogue, register: Register) -> Iterator[str]:
    linked = [(row, row.link) for row in document.contributions if row.link]
    fits = fits_of(plan) if linked else {}
    for row, link in linked:
        instrument, quantity = register.instruments.get(link.get("instrument", "")), link.get("quantity")
        is_plain = link["kind"] == "certificate"
        keys = row.covers or (propose_covers(row.name, "", catalogue) if is_plain else ())
        wanted = [fits[key] for key in keys if key in fits]
        if wanted and not any(
            link["kind"] in fit.links
            and not (fit.kinds and instrument and instrument.kind not in fit.kinds)
            and not (fit.quantities and quantity and quantity not in fit.quantities)
            for fit in wanted
        ):
            table = QUANTITIES[quantity].name.lower() if quantity in QUANTITIES else ""
            taken = table if is_plain and table else " of the ".join(filter(None, (link["kind"], table)))
            yield (
                f"{row.symbol} stands for “{wanted[0].name}”, but is linked to the {taken}"
                f"{f' of {instrument}' if instrument else ''}. Check that this is meant."
            )
