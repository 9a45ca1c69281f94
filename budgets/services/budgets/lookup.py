"""Which approved U_lab applies to a measurement."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from typing import Any

import numpy as np
from django.db import connection
from django.db.models import Q
from django.utils import timezone

from budgets.metrology import (
    Curve,
    Rounding,
    format_band,
    format_frequency,
    format_number,
    parse_document,
    state,
    sweep,
)
from budgets.models import Revision
from budgets.models.budgets import RevisionQuerySet
from budgets.services.budgets.staleness import stale_warnings
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.names import name_of_setup
from emclab.errors import NotFound, WrongState

MOST_BUDGETS_NAMED = 100
# Stands for the frequency in a compiled query. No distance or frequency can have this value.
ANY_FREQUENCY = -math.inf
_STATE = ("pk", "content_hash", "ended_at", "standing__stamp")


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """A selector that is left out matches any budget, and a budget that leaves it out matches any value."""

    measurement_type: str
    parameter: str | None = None
    frequency: float | None = None
    setup: str | None = None
    distance_m: float | None = None
    polarisation: str | None = None
    reference_edition: str | None = None
    on: datetime | None = None


@dataclass(frozen=True)
class ULabAnswer:
    revision: Revision
    matches: list[Revision]
    warnings: list[str]


def find_u_lab(measurement: Measurement) -> ULabAnswer:
    matches = sorted(
        _matching(measurement),
        key=lambda revision: (-float(revision.reported), -(revision.excess or 0), revision.budget_id),
    )
    if not measurement.parameter and (not matches or any(each.parameter for each in matches)):
        _require_parameter(measurement.measurement_type)
    if not matches:
        in_force = Revision.objects.in_force(measurement.on)
        of_type = in_force_of_type(measurement).summaries()[: MOST_BUDGETS_NAMED + 1]
        types = in_force.order_by("measurement_type").values_list("measurement_type", flat=True).distinct()
        raise NotFound(_what_is_covered(measurement, list(of_type), list(types)))
    if len({revision.unit for revision in matches}) > 1:
        listed = ", ".join(f"{revision} ({revision.unit})" for revision in matches)
        raise WrongState(f"The budgets that match have different units, so none is the largest: {listed}.")
    return ULabAnswer(matches[0], matches, _warnings(measurement, matches))


def _require_parameter(type_key: str) -> None:
    keys = [each.key for each in current_catalogue().plan(type_key).parameters]
    if len(keys) > 1:
        message = f"{type_key} has a budget for each parameter. Name one of: {', '.join(keys)}."
        raise WrongState(message, fields=[{"field": "parameter", "message": message}])


def reported_at(revision: Revision, frequency: float) -> str:
    """U at one frequency of the band, stated as U_lab is."""
    standing = getattr(revision, "standing", None)
    if not (standing and standing.varies_with_frequency):
        return revision.reported
    curve, rounding = _approved_curve(revision.content_hash, revision.pk)
    return state(float(curve.at(np.array([frequency]))[0]), rounding)


@lru_cache(maxsize=32)
def _approved_curve(content_hash: str, pk: int) -> tuple[Curve, Rounding]:
    # The hash is the key: what it stands for never changes.
    document = parse_document(Revision.objects.get(pk=pk).frozen["document"])
    curve = sweep(document)
    assert curve is not None
    return curve, document.rounding or Rounding()


def describe_conditions(revision: Revision) -> str:
    parts = [
        revision.parameter.replace("-", " "),
        format_band(revision.band_hz) if revision.band_hz else "any frequency",
        revision.setup and f"set-up {name_of_setup(revision.setup)}",
        revision.distance_m and f"{format_number(revision.distance_m)} m",
        revision.polarisation,
    ]
    return ", ".join(str(part) for part in parts if part)


def sentence_for_report(revision: Revision) -> str:
    """Write the sentence on U_lab that a test report can quote."""
    text = (
        f"The expanded measurement instrumentation uncertainty U_lab is {revision.reported} {revision.unit} "
        f"(k = {revision.k:.3g}; {describe_conditions(revision)}; report {revision})."
    )
    if revision.u_cispr is None:
        return text
    u_cispr = f"U_cispr = {format_number(revision.u_cispr)} dB of {revision.reference_edition}"
    if revision.excess:
        return (
            f"{text} It exceeds {u_cispr}, so under that standard's rule {format_number(revision.excess)} dB "
            "is added to each measured level before it is compared with the limit."
        )
    return f"{text} It does not exceed {u_cispr}, so measured levels are compared with the limit as they are."


def _matching(measurement: Measurement) -> Sequence[Revision]:
    """The database always says which revisions match; only building the query and its objects is saved."""
    has_frequency = measurement.frequency is not None
    sql, parameters = _query(replace(measurement, frequency=ANY_FREQUENCY if has_frequency else None))
    with connection.cursor() as cursor:
        cursor.execute(sql, [measurement.frequency if each == ANY_FREQUENCY else each for each in parameters])
        return _loaded(tuple(cursor.fetchall()))


@lru_cache(maxsize=1024)
def _query(measurement: Measurement) -> tuple[str, Sequence[Any]]:
    in_band = Q(low_hz=None)
    if measurement.frequency is not None:
        in_band |= Q(low_hz__lte=measurement.frequency, high_hz__gte=measurement.frequency)
    matching = in_force_of_type(measurement).filter(in_band, selectors(measurement))
    return matching.values_list(*_STATE).order_by().query.sql_with_params()


def loaded_revisions(at: datetime | None) -> Sequence[Revision]:
    """Return all that were in force, with their standing. They are shared, and must not be changed."""
    with connection.cursor() as cursor:
        cursor.execute(*_query_for_all(at))
        return _loaded(tuple(cursor.fetchall()))


@lru_cache(maxsize=16)
def _query_for_all(at: datetime | None) -> tuple[str, Sequence[Any]]:
    return Revision.objects.in_force(at).values_list(*_STATE).query.sql_with_params()


@lru_cache(maxsize=256)
def _loaded(states: tuple[tuple[Any, ...], ...]) -> Sequence[Revision]:
    """A state holds all that can change about an approved revision, and never returns."""
    revisions = Revision.objects.filter(pk__in=[pk for pk, *_ in states])
    return tuple(revisions.summaries().select_related("standing"))


def in_force_of_type(measurement: Measurement) -> RevisionQuerySet:
    return Revision.objects.in_force(measurement.on).filter(measurement_type=measurement.measurement_type)


def selectors(measurement: Measurement) -> Q:
    """All but the type, the date and the frequency."""
    condition = Q(parameter=measurement.parameter) if measurement.parameter else Q()
    if measurement.setup:
        condition &= Q(setup__in=["", measurement.setup])
    if measurement.polarisation:
        condition &= Q(polarisation__in=["", measurement.polarisation])
    if measurement.distance_m is not None:
        condition &= Q(distance_m=None) | Q(distance_m=measurement.distance_m)
    if measurement.reference_edition:
        condition &= Q(reference_edition=measurement.reference_edition)
    return condition


def _warnings(measurement: Measurement, matches: list[Revision]) -> list[str]:
    chosen, warnings = matches[0], []
    if len(matches) > 1:
        warnings.append(f"{len(matches)} budgets match; the largest U_lab is given.")
    strictest = max(matches, key=lambda revision: revision.excess or 0)
    if strictest.excess and strictest.excess > (chosen.excess or 0):
        warnings.append(
            f"{strictest} has a larger excess over its U_cispr, {format_number(strictest.excess)} dB. "
            "Name the reference_edition that applies."
        )
    day = timezone.localdate(measurement.on)
    warnings += stale_warnings(chosen, day)
    # Refreshed, one of the others could be the largest.
    for other in matches[1:]:
        if stale := stale_warnings(other, day):
            warnings.append(f"{other} also matches, and needs a look. {' '.join(stale)}")
    if not measurement.on and (approved_on := timezone.localdate(chosen.approved_at)) > day:
        warnings.append(
            f"{chosen} is dated {approved_on}, so the server’s clock is or was wrong. "
            "Asked for a date before that, emclab names the revision before it."
        )
    if chosen.ended_at:
        warnings.append(f"{chosen} was {chosen.status} on {timezone.localdate(chosen.ended_at)}.")
    if measurement.on and timezone.localdate(measurement.on) > timezone.localdate():
        warnings.append("The date is in the future; the answer is that of today.")
    return warnings


def _what_is_covered(measurement: Measurement, of_type: list[Revision], types: list[str]) -> str:
    where = (
        "with no frequency"
        if measurement.frequency is None
        else f"at {format_frequency(measurement.frequency)}"
    )
    message = f"No budget in force matches {measurement.measurement_type} {where}."
    if of_type:
        described = (
            f"{describe_conditions(revision)} ({revision.reference_edition or 'no edition'})"
            for revision in of_type
        )
        more = " The list of budgets has more." if len(of_type) > MOST_BUDGETS_NAMED else ""
        return f"{message} Covered: {'; '.join(dict.fromkeys(described))}.{more}"
    if types:
        return f"{message} Measurement types covered: {', '.join(types)}."
    return f"{message} No budget {'was in force then' if measurement.on else 'is in force'}."
