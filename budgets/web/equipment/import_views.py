"""Importing the equipment list: read it, let the user correct what was understood, then store it."""

from base64 import b64decode, b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

from django.contrib import messages
from django.core import signing
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from budgets.metrology import InputError, format_band, format_number
from budgets.models import InstrumentKind, InstrumentStatus
from budgets.readers.files.dates import ORDERS, order_shown_by
from budgets.readers.files.grids import MAX_BYTES
from budgets.readers.instrument_list import (
    COLUMN_NAMES,
    ListContents,
    ListedInstrument,
    known_kind,
    read_equipment_list,
)
from budgets.services.catalogue.current import current_catalogue
from budgets.services.equipment.instrument_import import unknown_words, written_dates
from budgets.services.scope.equipment_list import ImportedScope, ProposedTest, import_scope, propose_tests
from budgets.web.common.forms import read_band, read_numbers
from emclab.accounts.access import editor_required
from emclab.accounts.models import User
from emclab.errors import BadInput, Refusal

CHOICES = {"kind": InstrumentKind.choices, "status": InstrumentStatus.choices}
SALT = "instrument-list"


@dataclass(frozen=True)
class _WordChoice:
    """What a word in the list's column of kinds or statuses is taken to mean."""

    name: str
    column: str
    text: str
    answer: str

    @property
    def choices(self) -> Sequence[tuple[str, object]]:
        return CHOICES[self.column]


@dataclass(frozen=True)
class _ShownTest:
    test: ProposedTest
    members: list[str]
    type: str
    band: str
    distances: str

    def confirmed(self) -> ProposedTest:
        try:
            band = list(read_band(self.band.strip())) if self.band.strip() else None
            distances = read_numbers(self.distances, "m")
        except ValidationError as error:
            message = f"{self.test.heading}: {error.messages[0]}"
            raise BadInput(message, fields=[{"field": "file", "message": message}]) from error
        return replace(self.test, measurement_type=self.type, band_hz=band, distances_m=distances)


@dataclass(frozen=True)
class _Understood:
    """The list as it was read, with the user's corrections."""

    content: bytes
    found: ListContents
    questions: list[_WordChoice]
    kinds: list[_WordChoice]
    tests: list[_ShownTest]
    date_order: str


@editor_required
@require_http_methods(["GET", "POST"])
def import_page(request: HttpRequest) -> HttpResponse:
    shown, warnings, faults = None, [], []
    try:
        if upload := request.FILES.get("file"):
            content = upload.read(MAX_BYTES + 1)
            shown = _understood(content, read_equipment_list(content), {})
        elif "listed" in request.POST:
            content = b64decode(signing.loads(request.POST["listed"], salt=SALT))
            found = read_equipment_list(content)
            shown = _understood(content, found, {})
            columns = {
                name: request.POST.get(f"column-{n}", taken)
                for n, (name, taken) in enumerate(found.columns.items())
            }
            # Other columns ask other questions, so what was answered no longer fits.
            is_reread = any(
                request.POST.get(f"shown-{n}", taken) != columns[name]
                for n, (name, taken) in enumerate(found.columns.items())
            )
            found = found if columns == found.columns else read_equipment_list(content, columns)
            shown = _understood(content, found, {} if is_reread else request.POST)
            if not is_reread:
                return _store(request, shown)
            warnings = ["The list has been read again with your columns. Check it once more."]
    except (InputError, signing.BadSignature) as error:
        faults = [str(error)]
    except Refusal as refusal:
        faults = ["Nothing was imported.", *(each["message"] for each in refusal.fields)]
    context = {"faults": faults, **(_preview(shown, warnings) if shown else {})}
    return render(request, "equipment/import.html", context, status=400 if faults else 200)


def _understood(content: bytes, found: ListContents, typed: Mapping[str, str]) -> _Understood:
    listed = found.instruments
    questions = [
        _WordChoice(f"answer-{n}", column, text, typed.get(f"answer-{n}", ""))
        for n, (column, text) in enumerate(unknown_words(listed))
    ]
    written = dict.fromkeys(each.details["kind"] for each in listed)
    kinds = [
        _WordChoice(f"kind-{n}", "kind", text, typed.get(f"kind-{n}", known_kind(text) or ""))
        for n, text in enumerate(filter(known_kind, written))
    ]
    proposed = propose_tests(listed, current_catalogue())
    tests = [_shown_test(n, each, listed, typed) for n, each in enumerate(proposed)]
    return _Understood(content, found, questions, kinds, tests, typed.get("date-order", ""))


def _preview(shown: _Understood, warnings: list[str]) -> dict[str, object]:
    listed = shown.found.instruments
    return {
        "listed": listed,
        "warnings": [*warnings, *shown.found.warnings],
        "questions": shown.questions,
        "kinds": shown.kinds,
        "columns": list(shown.found.columns.items()),
        "column_names": COLUMN_NAMES,
        "tests": shown.tests,
        "types": current_catalogue().types.values(),
        "date_orders": {} if order_shown_by(written_dates(listed)) else ORDERS,
        "date_order": shown.date_order,
        "carried": signing.dumps(b64encode(shown.content).decode(), salt=SALT, compress=True),
    }


def _shown_test(
    place: int, test: ProposedTest, listed: list[ListedInstrument], typed: Mapping[str, str]
) -> _ShownTest:
    members = [each for each in listed if test.heading in each.groups]
    return _ShownTest(
        test,
        members=[each.details["kind"] or each.details["model"] for each in members],
        type=typed.get(f"type-{place}", test.measurement_type),
        band=typed.get(f"band-{place}", format_band(test.band_hz) if test.band_hz else ""),
        distances=typed.get(f"distances-{place}", "; ".join(map(format_number, test.distances_m))),
    )


def _store(request: HttpRequest, shown: _Understood) -> HttpResponse:
    imported = import_scope(
        user=cast(User, request.user),
        listed=shown.found.instruments,
        answers={(each.column, each.text): each.answer for each in (*shown.questions, *shown.kinds)},
        date_order=shown.date_order,
        tests=[each.confirmed() for each in shown.tests],
    )
    messages.success(request, _summary(imported))
    for warning in imported.instruments.warnings[:20]:
        messages.warning(request, warning)
    return redirect("scope-entries" if imported.entries else "instrument-list")


def _summary(imported: ImportedScope) -> str:
    found = imported.instruments
    text = f"Instruments added: {len(found.added)}. "
    text += f"In the register already, and left as they are: {len(found.passed_over)}."
    return f"{text} Set-ups added: {len(imported.setups)}." if imported.setups else text
