"""Which tables of a later certificate take the place of those that a statement relied on."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from budgets.metrology import format_band
from budgets.metrology.conformity.peaks import uncovered
from budgets.models import CalibrationTable, Certificate, Recheck
from budgets.models.compliance import Statement, StatementInstrument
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


@dataclass(frozen=True)
class FollowedCertificates:
    """Those of one statement, of all its instruments and the newest first."""

    relied_on: Sequence[Certificate]
    # Those with which it is decided again.
    later: Sequence[Certificate]

    def swaps(self, record: AssessmentRecord, later: Certificate) -> list[TableSwap]:
        relied_on, siblings = (
            [each for each in found if each.instrument_id == later.instrument_id]
            for found in (self.relied_on, self.later)
        )
        return _table_swaps(record, relied_on, later, siblings)

    def swaps_of_others(self, record: AssessmentRecord, later: Certificate) -> list[TableSwap]:
        """Return the newest tables of the other instruments. One that cannot be used has its own recheck."""
        newest, swaps = {each.instrument_id: each for each in reversed(self.later)}, []
        for other in (each for key, each in newest.items() if key != later.instrument_id):
            with suppress(UndecidableError):
                found = self.swaps(record, other)
                swaps += [] if gaps_in_scans(record, found) else found
        return swaps


def _table_swaps(
    record: AssessmentRecord,
    relied_on: Sequence[Certificate],
    later: Certificate,
    siblings: Sequence[Certificate],
) -> list[TableSwap]:
    """`siblings` stand in for a polarisation that was calibrated on a certificate of its own."""
    swaps, entries = [], entry_ids(later)
    is_correction = any(each.pk in entries for each in relied_on)
    for polarisation in dict.fromkeys(each["polarisation"] for each in record["result"]["traces"]):
        entry, earlier = _earlier_table(record, relied_on, polarisation)
        candidates = correcting_tables(later, polarisation)
        is_behind = rank(later) < rank(earlier.certificate) or (is_correction and not candidates)
        if is_behind and earlier.certificate_id not in entries:
            continue
        for sibling in (each for each in siblings if rank(each) > rank(earlier.certificate)):
            candidates = candidates or correcting_tables(sibling, polarisation)
        # Tables with different labels are of different things. A missing label may be an oversight.
        fitting = [each for each in candidates if each.label == earlier.label] or [
            each for each in candidates if len(candidates) == 1 and is_plain(each, earlier)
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


def is_plain(one: CalibrationTable, other: CalibrationTable) -> bool:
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


def followed_certificates(statements: Sequence[int]) -> dict[int, FollowedCertificates]:
    uses = StatementInstrument.objects.filter(statement__in=statements).exclude(certificate=None)
    rechecks = Recheck.objects.filter(statement__in=statements, certificate__replaced_by=None)
    pairs = [list(each.values_list("statement", "certificate")) for each in (uses, rechecks)]
    found = Certificate.objects.filter(pk__in={key for each in pairs for _, key in each})
    loaded = found.select_related("instrument", "replaces").prefetch_related("tables").in_bulk()
    return {
        statement: FollowedCertificates(
            *(
                sorted((loaded[key] for own, key in each if own == statement), key=rank, reverse=True)
                for each in pairs
            )
        )
        for statement in statements
    }


def name_tables(swaps: Sequence[TableSwap]) -> str:
    def named(swap: TableSwap) -> str:
        earlier, later = swap.earlier.certificate, swap.later.certificate
        if earlier.pk in entry_ids(later):
            return f"the corrected entry of certificate {later} of {later.instrument}"
        return f"certificate {later} of {later.instrument} in place of {earlier}"

    return ", and ".join(dict.fromkeys(map(named, swaps)))


def describe_swaps(swaps: Sequence[TableSwap]) -> str:
    shifted = " The scan came already corrected, and was shifted by the tables’ difference."
    return f"Decided with {name_tables(swaps)}.{shifted * (not swaps[0].entry)}"


def not_reached(swap: TableSwap, band: Sequence[float]) -> list[str]:
    """Name the parts of a band that one of the two tables does not reach."""
    ends = [each.series.frequency_hz[[0, -1]] for each in (swap.earlier, swap.later)]
    both = max(each[0] for each in ends), min(each[1] for each in ends)
    if both[0] <= band[0] and band[1] <= both[1]:
        return []
    whole = [(band[0], band[1])]
    return [format_band(gap) for gap in uncovered(whole, [both]) or whole]


def gaps_in_scans(record: AssessmentRecord, swaps: Sequence[TableSwap]) -> list[str]:
    traces = record["result"]["traces"]
    pairs = (
        (swap, trace) for swap in swaps for trace in traces if trace["polarisation"] == swap.polarisation
    )
    return list(dict.fromkeys(gap for swap, trace in pairs for gap in not_reached(swap, trace["band_hz"])))


def swaps_for_replacement(statement: Statement, later: Certificate) -> list[TableSwap]:
    """A replacement takes all that is known by now, so the other instruments' later tables too."""
    record, followed = statement.assessment.frozen, followed_certificates([statement.pk])[statement.pk]
    if not (own := followed.swaps(record, later)):
        raise UndecidableError(f"No table of certificate {later} bears on the levels of {statement}.")
    if gaps := gaps_in_scans(record, own):
        raise UndecidableError(
            f"The two tables do not both reach {' and '.join(gaps)}. Complete the new table, or withdraw "
            f"{statement} and test again."
        )
    return own + followed.swaps_of_others(record, later)


def with_later_tables(
    record: AssessmentRecord, swaps: Sequence[TableSwap]
) -> tuple[AssessmentBasis, dict[str, bytes]]:
    """Return the basis with the tables swapped, and their points by hash."""
    corrections, shifts = list(record["corrections"]), list(record.get("shifts", ()))
    tables: dict[str, bytes] = {}
    for swap in swaps:
        earlier, now = (applied(each, swap.polarisation) for each in (swap.earlier, swap.later))
        tables |= {
            earlier["sha256"]: bytes(swap.earlier.point_data),
            now["sha256"]: bytes(swap.later.point_data),
        }
        if swap.entry:
            corrections[corrections.index(swap.entry)] = now
        else:
            shifts += [earlier | {"sign": -earlier["sign"], "label": f"{earlier['label']}, taken out"}, now]
    return record | {"corrections": corrections, "shifts": shifts}, tables
