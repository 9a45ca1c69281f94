"""Working a report's result out again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from budgets.metrology import ENGINE_VERSION, BlankError, InputError, LimitError, evaluate, parse_document
from budgets.metrology.conformity.decision import VERDICTS, detector_above, judge
from budgets.metrology.statistics.tolerance import judge_point
from budgets.models.compliance import Statement
from budgets.models.records import AssessmentRecord
from budgets.services.common.refusals import as_refusal
from budgets.services.compliance import scans, statements
from budgets.services.compliance.deciding import uncertainties
from budgets.services.compliance.earlier_engines import corrected_verdict
from budgets.services.integrity.differences import budget_differences, result_differences
from emclab.errors import Refusal
from reports.assessor.checking.claims import Claims, found, printable, stated_u
from reports.assessor.checking.outcome import CheckLine, finding

TOPIC = "Result"
# For a file that the database does not know. Twice what an approval runs unless its budget asks for more.
MOST_TRIALS = 2_000_000
_LISTED = 5
# What a record of the wrong shape makes the code that reads it raise.
_MISSHAPEN = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


@dataclass(frozen=True)
class Recomputed:
    lines: list[CheckLine]
    stated: str | None = None


def recompute_budget(claims: Claims, *, issued_here: bool) -> Recomputed:
    run, lines = found(claims.result, "monte_carlo"), []
    trials, seed = found(run, "trials") or 0, found(run, "seed")
    if isinstance(trials, int | float) and trials > MOST_TRIALS and not issued_here:
        message = f"The Monte Carlo run was not repeated, as it has over {MOST_TRIALS:,} trials."
        lines, trials, seed = [CheckLine("Monte Carlo", "unknown", message)], 0, None
    try:
        result = evaluate(parse_document(claims.document), monte_carlo=trials, seed=seed).as_dict()
    except LimitError as error:
        raise as_refusal(error) from error
    except InputError as error:
        if isinstance(error, BlankError) and claims.result is None:
            return Recomputed([CheckLine(TOPIC, "note", "The budget has blank rows, so there is no result.")])
        return Recomputed([_differing(claims, [f"the budget is refused ({error})"], issued_here)])
    stated, stored = stated_u(result), {**(claims.result or {})}
    if lines:
        del stored["monte_carlo"]
    # Compared apart, because a field that the stored result lacks is passed over.
    differences = [] if stated == claims.stated else [f"it gives {stated}, not {claims.stated or 'nothing'}"]
    if differences := differences or budget_differences(stored, result, claims.engine_version):
        return Recomputed([_differing(claims, differences, issued_here), *lines], stated)
    message = f"The attached budget gives {stated} again, and its other figures too."
    return Recomputed([CheckLine(TOPIC, "passed", message), *lines], stated)


def recompute_statement(claims: Claims, statement: Statement) -> Recomputed:
    if (assessment := statement.frozen["assessment"])["engine_version"] != ENGINE_VERSION:
        if differences := corrected_verdict(assessment):
            return Recomputed([_differing(claims, differences, issued_here=True)])
        message = (
            f"The stored scans, assessed again by this later engine, give the verdict “{claims.stated}”."
        )
        return Recomputed([CheckLine(TOPIC, "passed", message)], claims.stated)
    try:
        result = statements.recompute(statement)
    except (Refusal, InputError) as error:
        message = f"The stored scans cannot be assessed again. {error}"
        return Recomputed([finding(TOPIC, "computed-differently", message)])
    if differences := result_differences(claims.result, result):
        return Recomputed([_differing(claims, differences, issued_here=True)], result["verdict"])
    message = f"The stored scans, assessed again, give the same figures and the verdict “{claims.stated}”."
    return Recomputed([CheckLine(TOPIC, "passed", message)], result["verdict"])


def recompute_peaks(claims: Claims) -> Recomputed:
    """All that can be redone of a statement without its scans, which are not attached."""
    try:
        differences = list(_peak_differences(claims.document))
    except _MISSHAPEN:
        differences = ["the assessment is incomplete"]
    if differences:
        return Recomputed([_differing(claims, differences, issued_here=False)])
    passed = "Each listed peak’s limit, margin and verdict follow from the attached limit, rule and U_lab."
    unknown = "The scans are not attached, so neither the levels nor the choice of peaks could be checked."
    return Recomputed([CheckLine(TOPIC, "passed", passed), CheckLine("Scans", "unknown", unknown)])


def recompute_points(claims: Claims, *, issued_here: bool) -> Recomputed:
    """Judge a generator's points again. A record that has none holds nothing to work out."""
    try:
        points = [point for each in claims.document.get("parameters", ()) for point in each["points"]]
        wrong = [
            f"the point {each['value']} is {judge_point(each)}"
            for each in points
            if judge_point(each) != each["verdict"]
        ]
    except _MISSHAPEN:
        points, wrong = [], ["the record is incomplete"]
    if wrong:
        return Recomputed([_differing(claims, wrong, issued_here)])
    return Recomputed(
        [CheckLine(TOPIC, "passed", "Each point is within its tolerance, as recorded.")] * bool(points)
    )


def _peak_differences(assessment: AssessmentRecord) -> Iterator[str]:
    rule, result = scans.rule_of(assessment), assessment["result"]
    added = {budget.name: rule.added(budget) for budget in uncertainties(assessment["budgets"])}
    lines = {line.detector: line for line in scans.limit_of(assessment).lines}
    for part in result["parts"]:
        for peak in part["peaks"]:
            limit = float(
                lines[part["detector"]].at(
                    np.array([float(peak.get("limit_at_hz") or peak["frequency_hz"])])
                )[0]
            )
            figures = {"limit": limit, "added": added[peak["budget"]]}
            figures["margin"] = limit - peak["level"] - figures["added"]
            above = detector_above(peak["detector"], part["detector"])
            code = judge(np.array([figures["margin"]]), np.array([figures["added"]]), rule, above)[0]
            where = f"at {peak['frequency_hz']:.0f} Hz"
            recorded = peak["limit"], peak["added"], peak["margin"]
            for (name, value), stated in zip(figures.items(), recorded, strict=True):
                if not math.isclose(value, stated, abs_tol=1e-6):
                    yield f"{where}, “{name}” is {value:.6g} dB, not {stated:.6g} dB"
            if VERDICTS[code] != peak["verdict"] or code > VERDICTS.index(part["verdict"]):
                yield f"{where}, the verdict is “{VERDICTS[code]}”"
    verdicts = [part["verdict"] for part in result["parts"]]
    verdicts += ["incomplete" for part in result["parts"] if part["gaps"]]
    if (verdict := max(verdicts, key=VERDICTS.index)) != result["verdict"]:
        yield f"the verdict is “{verdict}”, not “{result['verdict']}”"


def _differing(claims: Claims, differences: list[str], issued_here: bool) -> CheckLine:
    more = f"; and {len(differences) - _LISTED} more" if len(differences) > _LISTED else ""
    listed = "; ".join(printable(each).rstrip(".") for each in differences[:_LISTED])
    message = f"The result does not follow from the attached data: {listed}{more}."
    if issued_here:
        return finding(TOPIC, "computed-differently", f"{message} The file itself is as it was issued.")
    if claims.engine_version in (None, ENGINE_VERSION):
        return finding(TOPIC, "altered", message)
    versions = f"The report names engine version {claims.engine_version}; this is version {ENGINE_VERSION}."
    return finding(TOPIC, "computed-differently", f"{message} {versions}")
