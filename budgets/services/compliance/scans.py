"""From an assessment's record and its scans to levels and a result. Nothing here looks at today's data."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from budgets.metrology import InputError, Problem, format_band
from budgets.metrology.calibration.tables import Series
from budgets.metrology.conformity.assessment import assess_traces
from budgets.metrology.conformity.decision import DETECTORS, Floats, Rule
from budgets.metrology.conformity.levels import Factor, conversion, corrected
from budgets.metrology.conformity.limit_lines import Limit, parse_limit
from budgets.metrology.conformity.plot import limit_curves, trace_curve
from budgets.metrology.conformity.result_data import Peak, ScanPlot, TraceIdentity, Verdicts
from budgets.metrology.conformity.traces import Measured, within_limit
from budgets.metrology.notation import POLARISATIONS
from budgets.metrology.schema import fields
from budgets.metrology.schema.objects import JsonObject, Values
from budgets.models import StoredFile
from budgets.models.records import (
    AppliedCorrection,
    AssessedTrace,
    AssessmentBasis,
    AssessmentRecord,
    AssessmentResult,
    AssessmentSettings,
    DescribedTrace,
)
from budgets.readers import ReadOptions, TraceFile, read_traces
from budgets.services.compliance.deciding import uncertainties
from emclab.canonical import sha256
from emclab.errors import BadInput, WrongState


def _read_place(value: Any) -> int:
    if type(value) is not int or value < 0:
        raise ValueError("must be a whole number, counting from 0")
    return value


BOTH = "both"
_CHOICE = JsonObject(
    {
        **dict.fromkeys(("file", "trace"), fields.Field(_read_place, {})),
        "detector": fields.choice(DETECTORS),
        "polarisation": fields.choice((*POLARISATIONS, BOTH)),
        "conductor": fields.text(20),
        **dict.fromkeys(("finals", "skip"), fields.FLAG),
    },
    required=("file", "trace"),
)


@dataclass(frozen=True)
class Scan:
    name: str
    content: bytes
    options: ReadOptions
    parsed: TraceFile


def stored_content(key: str) -> bytes:
    content = bytes(StoredFile.objects.get(pk=key).content)
    if sha256(content) != key:
        raise WrongState(f"The stored file {key} no longer matches its hash.")
    return content


def stored_scans(record: AssessmentBasis) -> list[Scan]:
    scans = []
    for each in record["scans"]:
        content, options = stored_content(each["sha256"]), ReadOptions.from_stored(each["options"])
        parsed = read_traces("scan", content, name=each["name"], options=options)
        scans.append(Scan(each["name"], content, options, parsed))
    return scans


def limit_of(record: AssessmentSettings) -> Limit:
    return parse_limit(record["limit"]["definition"]).up_to(record["highest_frequency_hz"])


def rule_of(record: AssessmentSettings) -> Rule:
    return Rule(record["rule"]["name"], record["rule"]["u_max"], record["rule"]["guard_factor"])


def described_traces(
    scans: Sequence[Scan], choices: object, defaults: Mapping[str, str | None], limit: Limit
) -> tuple[list[DescribedTrace], list[str]]:
    """What each trace is, and warnings. A choice wins over the file, and the file over `defaults`."""
    chosen, described, warnings = _read_choices(choices, scans), list[DescribedTrace](), []
    for file, scan in enumerate(scans):
        for place, trace in enumerate(scan.parsed.traces):
            name, choice = f"{scan.name}: {trace.name}", chosen.get((file, place), {})
            if choice.get("skip"):
                warnings.append(f"{name} was left out.")
                continue
            taken: dict[str, str] = {}
            for what in ("detector", "polarisation") if limit.polarisations else ("detector",):
                stated = getattr(trace, what)
                taken[what] = choice.get(what) or stated or defaults.get(what) or ""
                if not taken[what]:
                    raise InputError(Problem(what, f"{name} does not state its {what}. Say which it is."))
                if stated and stated != taken[what]:
                    warnings.append(
                        f"{name} is labelled {stated} in its file, and was entered as {taken[what]}."
                    )
            conductor = choice.get("conductor", "").upper() or trace.conductor
            if trace.conductor and trace.conductor != conductor and not limit.polarisations:
                warnings.append(
                    f"{name} is labelled {trace.conductor} in its file, and was entered as {conductor}."
                )
            described.append(
                {
                    "file": file,
                    "trace": place,
                    "name": name,
                    "unit": trace.unit,
                    "detector": taken["detector"],
                    "polarisation": taken.get("polarisation"),
                    "conductor": None if limit.polarisations else conductor,
                    "finals": choice.get("finals", False),
                }
            )
    if not described:
        raise InputError(Problem("traces", "Every trace is left out."))
    warnings += _copies(described, scans)
    return described, warnings


def _copies(described: Sequence[DescribedTrace], scans: Sequence[Scan]) -> list[str]:
    """Two measurements never agree at every point, so one file has probably been given twice."""
    warnings = []
    for one, other in combinations(described, 2):
        names = [each["polarisation"] or each["conductor"] for each in (one, other)]
        first, second = (scans[each["file"]].parsed.traces[each["trace"]] for each in (one, other))
        if (
            all(names)
            and names[0] != names[1]
            and (len(first.values) > 2 or one["file"] != other["file"])
            and np.array_equal(first.values, second.values)
            and np.array_equal(first.frequency_hz, second.frequency_hz)
        ):
            warnings.append(
                f"{one['name']} ({names[0]}) and {other['name']} ({names[1]}) are identical at every point. "
                "Check that the same file was not given for both."
            )
    return warnings


def _read_choices(choices: object, scans: Sequence[Scan]) -> dict[tuple[int, int], Values]:
    if not isinstance(choices, list | tuple):
        raise InputError(Problem("traces", "must be a list"))
    chosen = {}
    for place, given in enumerate(choices):
        choice = _CHOICE.read(given, f"traces.{place}")
        file, trace = choice["file"], choice["trace"]
        if file >= len(scans) or trace >= len(scans[file].parsed.traces):
            raise InputError(Problem(f"traces.{place}", "names no trace of the files; both count from 0"))
        if (file, trace) in chosen:
            raise InputError(Problem(f"traces.{place}", "names a trace a second time"))
        chosen[file, trace] = choice
    return chosen


def polarisations_of(trace: DescribedTrace) -> Sequence[str | None]:
    """The maximum over both polarisations is held against the budget and the corrections of each."""
    return POLARISATIONS if trace["polarisation"] == BOTH else [trace["polarisation"]]


def _identity(trace: TraceIdentity) -> TraceIdentity:
    return {
        "name": trace["name"],
        "detector": trace["detector"],
        "polarisation": trace["polarisation"],
        "conductor": trace["conductor"],
    }


def factor_of(entry: AppliedCorrection, tables: Mapping[str, bytes]) -> Factor:
    frequency_hz, values = np.frombuffer(tables[entry["sha256"]], "<f8").reshape(-1, 2).T
    table = Series(entry["name"], frequency_hz, values, entry["logarithmic"])
    return Factor(
        table=table,
        sign=entry["sign"],
        unit=entry["unit"],
        quantity=entry["quantity"],
        of_clamp=entry["of_clamp"],
    )


class _Origin(NamedTuple):
    """How one trace's levels came about."""

    readings: Floats
    constants: list[tuple[str, float]]
    tables: list[tuple[AppliedCorrection, Factor]]


def _explain(peak: Peak, trace: Measured, origin: _Origin) -> None:
    hertz = np.array([peak["frequency_hz"]])
    first = int(trace.frequency_hz.searchsorted(hertz[0]))
    # A frequency may have been measured more than once.
    same = trace.levels[first : trace.frequency_hz.searchsorted(hertz[0], "right")] == peak["level"]
    peak["reading"] = float(origin.readings[first + same.argmax()])
    peak["corrections"] = [
        {"name": name, "value": value, "certificate": None, "certificate_id": None}
        for name, value in origin.constants
    ]
    peak["corrections"] += [
        {
            "name": entry.get("label", entry["name"]),
            "value": float(factor.table.correction_at(hertz, factor.sign)[0]),
            "certificate": entry.get("certificate"),
            "certificate_id": entry.get("certificate_id"),
        }
        for entry, factor in origin.tables
    ]


def smallest_margin(result: Verdicts) -> float | None:
    return min((peak["margin"] for part in result["parts"] for peak in part["peaks"]), default=None)


def decided(
    record: AssessmentBasis, scans: Sequence[Scan], tables: Mapping[str, bytes]
) -> tuple[AssessmentResult, list[Measured]]:
    """The result, and the levels behind it. `tables` holds each correction's points under their hash."""
    limit, measured, listed, unused = limit_of(record), [], list[AssessedTrace](), []
    origins = list[_Origin]()
    for entry in record["traces"]:
        trace = scans[entry["file"]].parsed.traces[entry["trace"]]
        # To the millihertz, so that a point meant to lie on a step or a band edge does.
        frequency_hz = trace.frequency_hz.round(3)
        left_out_hz = None if trace.left_out_hz is None else trace.left_out_hz.round(3)
        inside, swept = within_limit(frequency_hz, limit, finals=entry["finals"], left_out_hz=left_out_hz)
        frequency_hz, readings = frequency_hz[inside], trace.values[inside]
        if not len(readings):
            unused.append(entry["name"])
            continue
        for polarisation in polarisations_of(entry):
            own = [each for each in record["corrections"] if each["polarisation"] == polarisation]
            factors = [factor_of(each, tables) for each in own]
            try:
                steps = conversion(trace.unit, limit.unit, factors)
            except InputError as error:
                raise InputError(Problem("", f"{entry['name']} {error}")) from None
            offset = sum(value for _, value in steps) + record["distance_conversion"]
            shifts = [each for each in record.get("shifts", ()) if each["polarisation"] == polarisation]
            factors += [factor_of(each, tables) for each in shifts]
            levels = corrected(frequency_hz, readings, offset, factors)
            constants = steps + [("Distance", record["distance_conversion"])] * bool(
                record["distance_conversion"]
            )
            origins.append(_Origin(readings, constants, list(zip([*own, *shifts], factors, strict=True))))
            if not -1000 < levels.min() <= levels.max() < 1000:
                raise BadInput(f"{entry['name']} holds levels beyond ±1000 dB, which are no measurements.")
            identity = _identity(entry) | {"polarisation": polarisation}
            measured.append(
                Measured(
                    **identity,
                    frequency_hz=frequency_hz,
                    levels=levels,
                    swept=swept,
                    bandwidths=limit.bandwidths,
                )
            )
            listed.append(
                {
                    **identity,
                    "unit": trace.unit,
                    "points": len(levels),
                    "outside": len(trace.values) - len(levels),
                    "band_hz": [float(frequency_hz[0]), float(frequency_hz[-1])],
                    "sweep": swept is not None,
                    "conversions": [list(step) for step in steps],
                }
            )
    if not measured:
        raise BadInput(
            f"No point of the scans lies where {limit.name} sets a limit. Check the frequency unit."
        )
    result = assess_traces(measured, limit, uncertainties(record["budgets"]), rule_of(record))
    for peak in (each for part in result["parts"] for each in part["peaks"]):
        _explain(peak, measured[peak["trace"]], origins[peak["trace"]])
    return {**result, "traces": listed, "unused_traces": unused}, measured


def stored_tables(record: AssessmentBasis) -> dict[str, bytes]:
    used = (*record["corrections"], *record.get("shifts", ()))
    return {each["sha256"]: stored_content(each["sha256"]) for each in used}


def decided_again(record: AssessmentBasis) -> tuple[AssessmentResult, list[Measured]]:
    return decided(record, stored_scans(record), stored_tables(record))


def packed_levels(measured: Sequence[Measured]) -> bytes:
    buffer = io.BytesIO()
    for trace in measured:
        for array in (trace.frequency_hz, trace.levels, np.array(trace.swept or [])):
            np.save(buffer, array)
    return buffer.getvalue()


def unpacked_levels(record: AssessmentRecord, levels: bytes, limit: Limit) -> list[Measured]:
    buffer, measured = io.BytesIO(levels), []
    for each in record["result"]["traces"]:
        frequency_hz, values, swept = (np.load(buffer) for _ in range(3))
        spans = list(map(tuple, swept.tolist())) if each["sweep"] else None
        trace = Measured(**_identity(each), frequency_hz=frequency_hz, levels=values, swept=spans)
        measured.append(replace(trace, bandwidths=limit.bandwidths))
    return measured


def plot_of(
    record: AssessmentRecord,
    levels: StoredFile,
    columns: int,
    low: float | None = None,
    high: float | None = None,
) -> ScanPlot:
    """Curves over the limit's range, or a part of it. The listed peaks are always among the points."""
    limit, result = limit_of(record), record["result"]
    band = max(low or 0, limit.band_hz[0]), min(high or np.inf, limit.band_hz[1])
    if band[0] >= band[1]:
        raise InputError(Problem("low", f"must lie below high, and within {format_band(limit.band_hz)}"))
    traces = []
    for place, trace in enumerate(unpacked_levels(record, bytes(levels.content), limit)):
        peaks = [peak for part in result["parts"] for peak in part["peaks"] if peak["trace"] == place]
        traces.append(trace_curve(trace, band, columns, [peak["frequency_hz"] for peak in peaks]))
    return {
        "unit": limit.unit,
        "band_hz": list(band),
        "traces": traces,
        "limits": limit_curves(limit, uncertainties(record["budgets"]), rule_of(record), band),
    }
