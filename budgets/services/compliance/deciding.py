"""The budgets that a decision rests on, and decisions on single points."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db.models import QuerySet
from django.utils import timezone

from budgets.metrology import Catalogue
from budgets.metrology.conformity import decision
from budgets.metrology.conformity.assessment import NoBudgetError, budgets_at, overall
from budgets.metrology.conformity.decision import Rule, Uncertainty
from budgets.metrology.conformity.limit_lines import Limit
from budgets.models import Revision
from budgets.models.records import StatedBudget
from budgets.services.budgets.lookup import Measurement, describe_conditions, in_force_of_type, selectors
from budgets.services.budgets.staleness import stale_warnings, u_cispr_correction
from budgets.services.catalogue.current import current_catalogue
from budgets.services.scope.ceilings import default_u_max
from emclab.errors import NotFound, WrongState


@dataclass(frozen=True)
class Point:
    frequency_hz: float
    level: float
    limit: float
    detector: str | None = None
    limit_detector: str | None = None


def rule_for(
    measurement: Measurement,
    band: Sequence[float],
    name: str,
    u_max: float | None,
    guard_factor: float | None,
) -> Rule:
    """Return the rule. Where “maximum” is given no U_max, it takes that of the scope."""
    if name == "maximum" and u_max is None:
        u_max = default_u_max(measurement, band)
    return Rule(name, u_max, guard_factor)


def _of_type(measurement: Measurement) -> QuerySet[Revision]:
    return in_force_of_type(measurement).select_related("budget", "standing").defer("document")


def revisions_for(measurement: Measurement) -> list[Revision]:
    """Those in force that match every selector but the frequency."""
    matches = list(_of_type(measurement).filter(selectors(measurement)))
    for revision in matches:
        if revision.unit != "dB":
            raise WrongState(f"{revision} states U_lab in {revision.unit}, and a decision needs it in dB.")
    return matches


def reaches_into(band: Sequence[float] | None, limit: Limit) -> bool:
    """A budget that only touches the limit's range is one for the neighbouring band."""
    return band is None or any(band[0] < high and band[1] > low for low, high in limit.spans)


def revisions_for_limit(measurement: Measurement, limit: Limit) -> list[Revision]:
    return [each for each in revisions_for(measurement) if reaches_into(each.band_hz, limit)]


def stated_figures(revision: Revision) -> StatedBudget:
    scu = revision.approved_result["scu"]
    return {
        "id": revision.budget_id,
        "reference": revision.budget.reference,
        "revision": revision.number,
        "name": revision.report_number,
        "title": revision.title,
        "content_hash": revision.content_hash,
        "reported": revision.reported,
        "u_lab": float(revision.reported),
        "k": revision.approved_result["miu"]["k"],
        "u_cispr": revision.u_cispr,
        "reference_edition": revision.reference_edition or None,
        "scu": float(scu["reported"]) if scu and scu["U"] else None,
        "reported_scu": scu["reported"] if scu and scu["U"] else None,
        "scu_k": scu["k"] if scu else 2,
        "band_hz": list(revision.band_hz) if revision.band_hz else None,
        "polarisation": revision.polarisation or None,
    }


def uncertainties(figures: Sequence[StatedBudget]) -> list[Uncertainty]:
    return [
        Uncertainty(
            name=each["name"],
            u_lab=each["u_lab"],
            k=each["k"],
            u_cispr=each["u_cispr"],
            scu=each["scu"],
            scu_k=each["scu_k"],
            band_hz=(band[0], band[1]) if (band := each["band_hz"]) else None,
            polarisation=each["polarisation"],
        )
        for each in figures
    ]


@contextmanager
def naming_gaps(measurement: Measurement) -> Iterator[None]:
    """Turn points that cannot be decided into a refusal that says what is covered."""
    try:
        yield
    except NoBudgetError as error:
        if error.without_u_cispr:
            raise WrongState(
                f"The rule “cispr” needs U_cispr, and no budget has one at {error.where}. "
                "Choose another rule, or approve a budget whose reference edition gives U_cispr there."
            ) from None
        when = f" on {timezone.localdate(measurement.on)}" if measurement.on else ""
        described = dict.fromkeys(
            f"{describe_conditions(each)} ({each.reference_edition or 'no edition'})"
            for each in _of_type(measurement)
        )
        covered = f"Covered: {'; '.join(described)}." if described else "No budget of that type was in force."
        kind = current_catalogue().types.get(measurement.measurement_type)
        name = f"“{kind.name}”" if kind else measurement.measurement_type
        raise NotFound(
            f"No approved budget in force{when} covers {name} at {error.where}. {covered} "
            "A budget counts from the day of its approval."
        ) from None


def budget_warnings(
    measurement: Measurement, matches: Sequence[Revision], used: Sequence[Revision], rule: Rule
) -> list[str]:
    warnings, catalogue = [], current_catalogue()
    for revision in used:
        if rivals := [other for other in matches if other != revision and _overlap(revision, other)]:
            warnings.append(
                f"{revision} overlaps {', '.join(map(str, rivals))}; "
                "at each frequency the budget that adds most is taken."
            )
        warnings += [
            f"{other} has a larger U_lab, {other.reported} dB, but no U_cispr, so this rule cannot use it."
            for other in rivals
            if rule.name == "cispr"
            and other.u_cispr is None
            and float(other.reported) > float(revision.reported)
        ]
        warnings += doubts_about(revision, timezone.localdate(measurement.on), catalogue)
    if measurement.on and timezone.localdate(measurement.on) > timezone.localdate():
        warnings.append("The date is in the future; the answer is that of today.")
    return list(dict.fromkeys(warnings))


def doubts_about(revision: Revision, on: date, catalogue: Catalogue) -> list[str]:
    """Say why a decision of that day should not lean on the revision without a look."""
    # A wrong U_cispr stays wrong for what was decided under it, even once the revision is superseded.
    doubts = [*stale_warnings(revision, on), *u_cispr_correction(revision, catalogue), *ending_of(revision)]
    return list(dict.fromkeys(doubts))


def ending_of(revision: Revision) -> list[str]:
    if not revision.ended_at:
        return []
    return [f"{revision} was {revision.status} on {timezone.localdate(revision.ended_at)}."]


def _overlap(one: Revision, other: Revision) -> bool:
    if {one.polarisation, other.polarisation} == {"horizontal", "vertical"}:
        return False
    if not (one.band_hz and other.band_hz):
        return True
    return one.band_hz[0] < other.band_hz[1] and other.band_hz[0] < one.band_hz[1]


def decide(measurement: Measurement, rule: Rule, points: Sequence[Point]) -> dict[str, object]:
    """Each point's verdict under the budget in force at its frequency, in the order given."""
    matches = revisions_for(measurement)
    figures = [stated_figures(revision) for revision in matches]
    budgets = uncertainties(figures)
    frequency_hz, level, limit = np.array([(each.frequency_hz, each.level, each.limit) for each in points]).T
    rising = np.argsort(frequency_hz)
    chosen = np.empty(len(points), dtype=np.int16)
    with naming_gaps(measurement):
        chosen[rising] = budgets_at(frequency_hz[rising], budgets, rule)
    added = decision.by_budget(map(rule.added, budgets), chosen)
    margin = limit - level - added
    above = [
        decision.detector_above(each.detector, each.limit_detector)
        if each.detector and each.limit_detector
        else 0
        for each in points
    ]
    verdicts = [decision.VERDICTS[code] for code in decision.judge(margin, added, rule, above)]
    used = np.unique(chosen).tolist()
    warnings = budget_warnings(measurement, matches, [matches[index] for index in used], rule)
    if any(bool(each.detector) != bool(each.limit_detector) for each in points):
        warnings.append("Where only one of detector and limit_detector is given, both are taken as the same.")
    names = [
        {"id": each["id"], "reference": each["reference"], "revision": each["revision"]} for each in figures
    ]
    return {
        "verdict": overall(verdicts),
        "rule": rule.describe(),
        "warnings": warnings,
        "points": [
            {
                "frequency_hz": point.frequency_hz,
                "level": point.level,
                "limit": point.limit,
                "verdict": verdicts[place],
                "added": float(added[place]),
                "margin": decision.settled(margin[place]),
                "risk": budgets[index].risk(point.level - point.limit),
                "risk_scu": budgets[index].risk_scu(point.level - point.limit),
                "u_lab": budgets[index].u_lab,
                "u_cispr": budgets[index].u_cispr,
                "budget": names[index],
            }
            for place, (point, index) in enumerate(zip(points, chosen.tolist(), strict=True))
        ],
    }
