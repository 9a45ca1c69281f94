"""Which tables of a later certificate take the place of those that a statement relied on."""

from collections.abc import Sequence
from dataclasses import dataclass

from budgets.metrology import format_band
from budgets.metrology.conformity.peaks import uncovered
from budgets.models import CalibrationTable, Certificate
from budgets.models.compliance import Statement
from budgets.models.records import AppliedCorrection, AssessmentBasis, AssessmentRecord
from budgets.services.compliance.assessments import applied
from budgets.services.equipment.corrections import correcting_tables, entry_ids
from emclab.errors import WrongState


class UndecidableError(WrongState):
    """The statement cannot be decided with the later certificate, for the reason given."""


@dataclass(frozen=True)
class TableSwap:
    polarisation: str | None
    earlier: CalibrationTable
    later: CalibrationTable
    # The record's entry for the earlier table; none where the scan came already corrected.
    entry: AppliedCorrection | None


def rank(certificate: Certificate) -> tuple[object, ...]:
    """Order certificates from the oldest. A correction follows the entry that it corrects."""
    ids = entry_ids(certificate)
    return certificate.calibrated_on, ids[-1], len(ids)


def table_swaps(
    record: AssessmentRecord, relied_on: Sequence[Certificate], later: Certificate
) -> list[TableSwap]:
    """`relied_on` has the statement's certificates of the same instrument, the newest first."""
    swaps = []
    for polarisation in dict.fromkeys(each["polarisation"] for each in record["result"]["traces"]):
        entry, earlier = _earlier_table(record, relied_on, polarisation)
        candidates = correcting_tables(later, polarisation)
        # Tables with different labels are of different things. A missing label may be an oversight.
        fitting = [each for each in candidates if each.label == earlier.label] or [
            each for each in candidates if len(candidates) == 1 and _is_plain(each, earlier)
        ]
        if len(fitting) != 1:
            how_many = "several tables that could take" if fitting else "no table to take"
            raise UndecidableError(f"Certificate {later} has {how_many} the place of “{earlier}”.")
        if fitting[0].unit != earlier.unit and {fitting[0].unit, earlier.unit} != {"dBS", "dBΩ"}:
            raise UndecidableError(f"“{earlier}” was in {earlier.unit}, and is now in {fitting[0].unit}.")
        if applied(earlier, None)["of_clamp"] and (earlier.quantity == "correction") != (
            fitting[0].quantity == "correction"
        ):
            raise UndecidableError(
                "One certificate gives the clamp’s factor, and the other its insertion loss."
            )
        swaps.append(TableSwap(polarisation, earlier, fitting[0], entry))
    return swaps


def _is_plain(one: CalibrationTable, other: CalibrationTable) -> bool:
    return any(each.label in ("", each.polarisation) for each in (one, other))


def _earlier_table(
    record: AssessmentRecord, relied_on: Sequence[Certificate], polarisation: str | None
) -> tuple[AppliedCorrection | None, CalibrationTable]:
    for certificate in relied_on:
        tables = correcting_tables(certificate, polarisation)
        for table in tables if record["corrections"] else ():
            own = applied(table, polarisation)
            # Two cables may well have the same table, so its certificate and instrument count too.
            named = f"“{table}” of certificate {certificate} of {certificate.instrument.name}"
            for entry in record["corrections"]:
                is_its = (
                    entry["certificate_id"] == certificate.pk
                    if "certificate_id" in entry
                    else entry["name"].startswith(named)
                )
                if is_its and (entry["sha256"], entry["polarisation"]) == (own["sha256"], polarisation):
                    return entry, table
        if tables and not record["corrections"]:
            if tables[1:]:
                listed = "; ".join(map(str, tables))
                raise UndecidableError(
                    f"The scan came already corrected, and it is not known with which of: {listed}."
                )
            return None, tables[0]
    raise UndecidableError("No table of the earlier certificate is known to be in its levels.")


def relied_on_by(statement: Statement, later: Certificate) -> list[Certificate]:
    used = Certificate.objects.filter(statement_uses__statement=statement, instrument=later.instrument_id)
    return sorted(used, key=rank, reverse=True)


def describe_swaps(swaps: Sequence[TableSwap]) -> str:
    earlier, later = swaps[0].earlier.certificate, swaps[0].later.certificate
    which = "the corrected entry of certificate" if earlier.pk in entry_ids(later) else "certificate"
    tables = f"{which} {later} of {later.instrument}"
    if swaps[0].entry:
        return f"The readings are now corrected with {tables}, in place of {earlier}."
    return (
        f"The scan came already corrected, and was shifted by the difference between {tables} and {earlier}."
    )


def not_reached(swap: TableSwap, band: Sequence[float]) -> list[str]:
    """Name the parts of a band that one of the two tables does not reach."""
    ends = [each.series.frequency_hz[[0, -1]] for each in (swap.earlier, swap.later)]
    both = max(each[0] for each in ends), min(each[1] for each in ends)
    if both[0] <= band[0] and band[1] <= both[1]:
        return []
    whole = [(band[0], band[1])]
    return [format_band(gap) for gap in uncovered(whole, [both]) or whole]


def with_later_tables(
    statement: Statement, later: Certificate
) -> tuple[AssessmentBasis, dict[str, bytes], str]:
    """Return the statement's basis with the tables swapped, their points by hash, and a sentence on it."""
    record = statement.assessment.frozen
    swaps = table_swaps(record, relied_on_by(statement, later), later)
    corrections, shifts = list(record["corrections"]), list(record.get("shifts", ()))
    tables: dict[str, bytes] = {}
    for swap in swaps:
        for trace in record["result"]["traces"]:
            if trace["polarisation"] == swap.polarisation and (gaps := not_reached(swap, trace["band_hz"])):
                raise UndecidableError(f"The two tables do not both reach {' and '.join(gaps)}.")
        earlier, now = (applied(each, swap.polarisation) for each in (swap.earlier, swap.later))
        tables |= {
            earlier["sha256"]: bytes(swap.earlier.point_data),
            now["sha256"]: bytes(swap.later.point_data),
        }
        if swap.entry:
            corrections[corrections.index(swap.entry)] = now
        else:
            shifts += [earlier | {"sign": -earlier["sign"], "label": f"{earlier['label']}, taken out"}, now]
    return record | {"corrections": corrections, "shifts": shifts}, tables, describe_swaps(swaps)
