"""Adding a list of instruments to the register: all of them, or none."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction

from budgets.models import Instrument
from budgets.readers.instrument_list import ListedInstrument, known_kind, known_status
from budgets.services.common.permissions import require_editor
from budgets.services.equipment.instruments import save_instrument
from emclab.accounts.models import User
from emclab.errors import BadInput, FieldFault

MEANINGS = {"kind": known_kind, "status": known_status}


def unknown_words(listed: Sequence[ListedInstrument]) -> list[tuple[str, str]]:
    """Each (column, text) whose meaning has to be asked."""
    found = ((column, each.details.get(column, "")) for each in listed for column in MEANINGS)
    return [(column, text) for column, text in dict.fromkeys(found) if not MEANINGS[column](text)]


@transaction.atomic
def import_instruments(
    *, user: User, listed: Sequence[ListedInstrument], answers: Mapping[tuple[str, str], str]
) -> tuple[list[Instrument], list[str]]:
    """The instruments added, and a sentence on each that was in the register already."""
    require_editor(user)
    before = list(Instrument.objects.all())
    known = {mark: each for each in before for mark in _marks(vars(each))}
    added, passed_over, faults = [], [], list[FieldFault]()
    for each in listed:
        details: dict[str, Any] = dict(each.details)
        details["interval_months"] = details.get("interval_months") or None
        twin = next((known[mark] for mark in _marks(each.details) if mark in known), None)
        if twin and twin.model.casefold() == each.details.get("model", "").casefold():
            passed_over.append(f"{twin} ({each.place}) is in the register already, and stays as it is.")
            continue
        try:
            for column, meaning in MEANINGS.items():
                text = each.details.get(column, "")
                details[column] = meaning(text) or answers.get((column, text))
                if not details[column]:
                    raise BadInput(f"the {column} “{text}” is unknown.")
            added.append(save_instrument(user=user, **details))
        except BadInput as error:
            faults.append(
                {"field": "file", "message": f"{each.place[0].upper()}{each.place[1:]}: {error.message}"}
            )
    if faults:
        raise BadInput(f"Nothing was imported. {faults[0]['message']}", fields=faults)
    return added, passed_over


def _marks(details: Mapping[str, str]) -> list[tuple[str, ...]]:
    """What identifies an instrument: its asset number, or its maker, model and serial number."""
    asset, *made = (details.get(name, "").casefold() for name in ("asset_number", "maker", "model", "serial"))
    return [mark for mark in ((asset,), tuple(made)) if mark[-1]]
