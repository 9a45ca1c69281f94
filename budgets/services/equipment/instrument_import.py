"""Adding a list of instruments to the register: all of them, or none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db import transaction

from budgets.models import Instrument
from budgets.readers.files.dates import order_shown_by, possible_dates
from budgets.readers.instrument_list import COLUMN_NAMES, ListedInstrument, known_kind, known_status
from budgets.services.common.permissions import require_editor
from budgets.services.equipment.certificates import add_certificate
from budgets.services.equipment.instruments import save_instrument
from emclab.accounts.models import User
from emclab.errors import BadInput, FieldFault

MEANINGS = {"kind": known_kind, "status": known_status}
DATES = ("calibrated_on", "due_on")
NO_NUMBER, NOT_STATED = "(number not stated)", "Not stated"


def unknown_words(listed: Sequence[ListedInstrument]) -> list[tuple[str, str]]:
    """Each (column, text) whose meaning has to be asked."""
    found = ((column, each.details.get(column, "")) for each in listed for column in MEANINGS)
    return [(column, text) for column, text in dict.fromkeys(found) if not MEANINGS[column](text)]


@dataclass
class ImportedList:
    added: list[Instrument] = field(default_factory=list)
    # A sentence on each that was in the register already, and others on what could not be taken as such.
    passed_over: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # The instruments under each heading.
    groups: dict[str, list[Instrument]] = field(default_factory=dict)


def written_dates(listed: Sequence[ListedInstrument]) -> list[str]:
    return [each.calibration.get(name, "") for each in listed for name in DATES]


def import_instruments(
    *, user: User, listed: Sequence[ListedInstrument], answers: Mapping[tuple[str, str], str]
) -> tuple[list[Instrument], list[str]]:
    """Return the instruments added, and a sentence on each that was in the register already."""
    imported = import_list(user=user, listed=listed, answers=answers)
    return imported.added, imported.passed_over


@transaction.atomic
def import_list(
    *,
    user: User,
    listed: Sequence[ListedInstrument],
    answers: Mapping[tuple[str, str], str],
    date_order: str = "",
) -> ImportedList:
    """Add each instrument once, however many tests it stands under, with the certificate that is listed."""
    require_editor(user)
    before, imported, faults = list(Instrument.objects.all()), ImportedList(), list[FieldFault]()
    known = {mark: each for each in before for mark in _marks(vars(each))}
    order = date_order or order_shown_by(written_dates(listed))
    for each in listed:
        twin = _twin(each, known, before, imported)
        try:
            instrument = twin or save_instrument(user=user, **_details(each, answers))
            if not twin:
                imported.added.append(instrument)
                known |= dict.fromkeys(_marks(each.details), instrument)
            if instrument in imported.added:
                _add_calibration(user, instrument, each, order, imported.warnings)
            else:
                imported.passed_over.append(
                    f"{twin} ({each.place}) is in the register already, and stays as it is."
                )
        except BadInput as error:
            faults.append(
                {"field": "file", "message": f"{each.place[0].upper()}{each.place[1:]}: {error.message}"}
            )
            continue
        for group in each.groups:
            members = imported.groups.setdefault(group, [])
            members += [instrument] * (instrument not in members)
    if faults:
        raise BadInput(f"Nothing was imported. {faults[0]['message']}", fields=faults)
    return imported


def _twin(
    listed: ListedInstrument,
    known: Mapping[tuple[str, ...], Instrument],
    before: list[Instrument],
    imported: ImportedList,
) -> Instrument | None:
    details, marks = listed.details, _marks(listed.details)
    same_group = [one for group in listed.groups for one in imported.groups.get(group, ())]
    # Twice in one list or under one test is a mistake, which the register then names.
    taken = same_group if listed.groups else imported.added
    candidates = [known[mark] for mark in marks if mark in known]
    if not marks and listed.groups:
        # With no number, it is known only by its name, and only so that importing again adds nothing.
        candidates = [
            one for one in before if not _marks(vars(one)) and one.maker == details.get("maker", "")
        ]
    model = details.get("model", "").casefold()
    return next((one for one in candidates if one.model.casefold() == model and one not in taken), None)


def _details(listed: ListedInstrument, answers: Mapping[tuple[str, str], str]) -> dict[str, Any]:
    details: dict[str, Any] = dict(listed.details)
    details["interval_months"] = details.get("interval_months") or None
    for column, meaning in MEANINGS.items():
        text = listed.details.get(column, "")
        details[column] = answers.get((column, text)) or meaning(text)
        if not details[column]:
            raise BadInput(f"the {column} “{text}” is unknown.")
    return details


def _add_calibration(
    user: User, instrument: Instrument, listed: ListedInstrument, order: str | None, warnings: list[str]
) -> None:
    """What does not make a certificate is kept in the notes."""
    if not (written := listed.calibration):
        return
    dates: dict[str, date | None] = {}
    for name in written.keys() & DATES:
        possible = possible_dates(written[name])
        dates[name] = possible.get(order) if order else _sole(set(possible.values()))
    try:
        if "calibrated_on" not in dates:
            raise BadInput("The list gives no date of calibration.")
        if not (calibrated_on := dates["calibrated_on"]) or not all(dates.values()):
            raise BadInput("A date is no date, or can be read in two ways.")
        if same := instrument.certificates.filter(calibrated_on=calibrated_on).first():
            if dates.get("due_on", same.due_on) != same.due_on:
                raise BadInput(f"Further up, it is due on {same.due_on}.")
            return
        if instrument.certificates.exists():
            warnings.append(f"{instrument} is listed with more than one date of calibration. Each is kept.")
        add_certificate(
            user=user,
            instrument=instrument,
            number=written.get("certificate", NO_NUMBER),
            calibration_lab=written.get("calibration_lab", NOT_STATED),
            is_listed=True,
            calibrated_on=calibrated_on,
            due_on=dates.get("due_on"),
        )
    except BadInput as error:
        lines = [f"{COLUMN_NAMES[name]}: {text}" for name, text in written.items()]
        notes = "\n".join(dict.fromkeys(filter(None, [*instrument.notes.split("\n"), *lines])))
        instrument.notes = save_instrument(user=user, instrument=instrument, notes=notes).notes
        warnings.append(
            f"The calibration in {listed.place} goes into the notes of {instrument}. {error.message}"
        )


def _sole(dates: set[date]) -> date | None:
    return dates.pop() if len(dates) == 1 else None


def _marks(details: Mapping[str, str]) -> list[tuple[str, ...]]:
    """What identifies an instrument: its asset number, or its maker, model and serial number."""
    asset, *made = (details.get(name, "").casefold() for name in ("asset_number", "maker", "model", "serial"))
    return [mark for mark in ((asset,), tuple(made)) if mark[-1]]
