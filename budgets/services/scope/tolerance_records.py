"""An entry that rests on its generator being within the standard's tolerances (ISO/IEC 17025 7.6.3)."""

from dataclasses import dataclass
from datetime import date, datetime

from django.utils import timezone

from budgets.metrology import Catalogue, InputError, state
from budgets.metrology.calibration.levels import expressed, in_use, place_of
from budgets.models import Certificate, EntryBasis, Instrument, IssuedRecord, RecordKind, ScopeEntry
from budgets.models.records import JudgedParameter, ToleranceRecord
from budgets.services.budgets.evaluating import lab_rounding
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.permissions import require_manager
from budgets.services.equipment.corrections import newest_first
from budgets.services.equipment.level_tables import judged
from budgets.services.equipment.usage import lock_instrument
from budgets.services.integrity.attempts import issuing
from budgets.services.integrity.issued_records import issue_record
from budgets.services.linking import Register
from budgets.services.linking.levels import level_tables
from budgets.services.scope.planning import cast_of
from emclab.accounts.models import User
from emclab.errors import FieldFault, WrongState


@dataclass(frozen=True)
class GeneratorCheck:
    parameters: list[JudgedParameter]
    certificates: list[Certificate]
    # Why no record can be issued.
    faults: list[str]


def check_generator(entry: ScopeEntry, catalogue: Catalogue) -> GeneratorCheck:
    """Judge each point in use of the generator's newest certificate against its tolerance."""
    cast, check = (
        cast_of(entry, catalogue, Register.for_setups([entry.setup_slug])),
        GeneratorCheck([], [], []),
    )
    generator = next((each for found in cast.filled.values() for each in found), None)
    if generator is None:
        check.faults.extend([each.sentence for each in cast.open] or ["The entry names no set-up."])
        return check
    for parameter in catalogue.plan(entry.measurement_type).parameters:
        if parameter.key not in entry.parameters:
            continue
        if not (tables := level_tables(generator, entry.measurement_type, parameter.key)):
            check.faults.append(f"No certificate of {generator} has values for “{parameter.name}”.")
            continue
        table = tables[0]
        try:
            points = judged(in_use(table.points, entry.levels, table.citation))
        except InputError as error:
            check.faults.append(f"{error}.")
            continue
        for point in points:
            if point["verdict"] != "usable":
                fault = "is outside its tolerance" if point["verdict"] else "has no tolerance"
                check.faults.append(f"{table.citation} {fault} at {place_of(point, table.level_unit)}.")
        largest = max(
            expressed(each["uncertainty"], each["value"], table.unit, parameter.unit) for each in points
        )
        check.certificates.extend({table.certificate} - set(check.certificates))
        check.parameters.append(
            {
                "parameter": parameter.key,
                "name": parameter.name,
                "certificate": table.certificate.number,
                "unit": table.unit,
                "level_unit": table.level_unit,
                "k": table.k,
                "points": points,
                "reported": state(largest, lab_rounding()),
                "reported_unit": parameter.unit,
            }
        )
    check.faults.extend(_doubts(check.certificates, timezone.localdate()))
    return check


def _doubts(certificates: list[Certificate], day: date) -> list[str]:
    doubts = [
        f"Certificate {each} of {each.instrument} expired on {each.due_on}."
        for each in certificates
        if each.due_on < day
    ]
    if day < timezone.localdate():
        return doubts
    instruments: dict[Instrument, None] = dict.fromkeys(each.instrument for each in certificates)
    doubts += [
        f"Certificate {each} was replaced by a corrected entry."
        for each in certificates
        if each.replaced_by_id
    ]
    doubts += [
        f"{each} is {each.get_status_display().lower()}." for each in instruments if not each.is_usable
    ]
    for instrument in instruments:
        newest = newest_first(instrument)[0]
        if not newest.has_tables:
            doubts.append(f"Certificate {newest} of {instrument} has no tables yet.")
    return doubts


def _subject(entry: ScopeEntry) -> str:
    return f"{entry.measurement_type}/{entry.setup_slug}"


def record_for(entry: ScopeEntry, until: datetime | None = None) -> IssuedRecord | None:
    records = IssuedRecord.objects.filter(kind=RecordKind.TOLERANCE, subject=_subject(entry))
    return records.filter(issued_at__lte=until or timezone.now()).first()


def doubts_about_record(record: IssuedRecord, day: date) -> list[str]:
    """Say why the record no longer shows that the generator keeps its tolerances."""
    if record.kind != RecordKind.TOLERANCE:
        return []
    used = [each.certificate for each in record.uses.select_related("certificate__instrument")]
    doubts, frozen = _doubts(used, day), record.frozen
    for instrument in dict.fromkeys(each.instrument for each in used) if day >= timezone.localdate() else ():
        tables = (
            level_tables(instrument, frozen["measurement_type"], each["parameter"])
            for each in frozen["parameters"]
        )
        newer = {found[0].certificate for found in tables if found} - set(used)
        doubts += [f"{instrument} has a newer certificate, {each} of {each.calibrated_on}." for each in newer]
        if not instrument.places.filter(setup__slug=record.subject.partition("/")[2]).exists():
            doubts.append(f"{instrument} is no longer in the set-up.")
    return doubts


@issuing
def issue_tolerance_record(*, user: User, entry: ScopeEntry) -> IssuedRecord:
    require_manager(user)
    if entry.basis != EntryBasis.TOLERANCE:
        raise WrongState("This entry rests on budgets. Set its basis to the generator’s tolerances first.")
    for instrument in entry.setup.chain if entry.setup else ():
        lock_instrument(instrument)
    catalogue = current_catalogue()
    check = check_generator(entry, catalogue)
    if check.faults:
        fields: list[FieldFault] = [{"field": "", "message": each} for each in check.faults]
        raise WrongState(f"No record can be issued. {check.faults[0]}", fields=fields)
    contents: ToleranceRecord = {
        "title": catalogue.name_of(entry.measurement_type),
        "measurement_type": entry.measurement_type,
        "standards": entry.standards,
        "setup": str(entry.setup),
        "levels": entry.levels,
        "parameters": check.parameters,
    }
    earlier = record_for(entry)
    is_same = earlier and all(earlier.frozen[name] == value for name, value in contents.items())
    if is_same and earlier and {each.certificate for each in earlier.uses.all()} == set(check.certificates):
        raise WrongState(f"{earlier} already records these very values.")
    return issue_record(user, RecordKind.TOLERANCE, _subject(entry), contents, check.certificates)
