"""Importing the equipment list: read it, let the user correct what was understood, then store it."""

from base64 import b64decode, b64encode
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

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


@editor_required
@require_http_methods(["GET", "POST"])
def import_page(request: HttpRequest) -> HttpResponse:
    context: dict[str, Any] = {}
    try:
        if upload := request.FILES.get("file"):
            content = upload.read(MAX_BYTES + 1)
            context = _preview(content, read_equipment_list(content), {})
        elif "listed" in request.POST:
            content = b64decode(signing.loads(request.POST["listed"], salt=SALT))
            found = read_equipment_list(content)
            context = _preview(content, found, {})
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
            context = _preview(content, found, {} if is_reread else request.POST)
            if not is_reread:
                return _store(request, found, context)
            context["warnings"].insert(
                0, "The list has been read again with your columns. Check it once more."
            )
    except (InputError, signing.BadSignature) as error:
        context["faults"] = [str(error)]
    except Refusal as refusal:
        context["faults"] = ["Nothing was imported.", *(each["message"] for each in refusal.fields)]
    return render(request, "equipment/import.html", context, status=400 if "faults" in context else 200)


def _preview(content: bytes, found: ListContents, typed: Mapping[str, Any]) -> dict[str, Any]:
    listed, catalogue = found.instruments, current_catalogue()
    questions: list[dict[str, Any]] = [
        {"name": f"answer-{n}", "column": column, "text": text, "choices": CHOICES[column], "answer": ""}
        for n, (column, text) in enumerate(unknown_words(listed))
    ]
    written = dict.fromkeys(each.details["kind"] for each in listed)
    kinds: list[dict[str, Any]] = [
        {
            "name": f"kind-{n}",
            "column": "kind",
            "text": text,
            "choices": CHOICES["kind"],
            "answer": known_kind(text),
        }
        for n, text in enumerate(filter(known_kind, written))
    ]
    for each in (*questions, *kinds):
        each["answer"] = typed.get(each["name"], each["answer"])
    return {
        "listed": listed,
        "warnings": list(found.warnings),
        "questions": questions,
        "kinds": kinds,
        "columns": list(found.columns.items()),
        "column_names": COLUMN_NAMES,
        "tests": [
            _shown_test(n, each, listed, typed) for n, each in enumerate(propose_tests(listed, catalogue))
        ],
        "types": catalogue.types.values(),
        "date_orders": {} if order_shown_by(written_dates(listed)) else ORDERS,
        "date_order": typed.get("date-order", ""),
        "carried": signing.dumps(b64encode(content).decode(), salt=SALT, compress=True),
    }


def _shown_test(
    place: int, test: ProposedTest, listed: list[ListedInstrument], typed: Mapping[str, Any]
) -> dict[str, Any]:
    proposed = {
        "type": test.measurement_type,
        "band": format_band(test.band_hz) if test.band_hz else "",
        "distances": "; ".join(map(format_number, test.distances_m)),
    }
    members = [
        each.details["kind"] or each.details["model"] for each in listed if test.heading in each.groups
    ]
    return {"test": test, "members": members} | {
        name: typed.get(f"{name}-{place}", text) for name, text in proposed.items()
    }


def _confirmed(shown: Mapping[str, Any]) -> ProposedTest:
    test = replace(shown["test"], measurement_type=shown["type"])
    try:
        band = list(read_band(shown["band"].strip())) if shown["band"].strip() else None
        return replace(test, band_hz=band, distances_m=read_numbers(shown["distances"], "m"))
    except ValidationError as error:
        message = f"{test.heading}: {error.messages[0]}"
        raise BadInput(message, fields=[{"field": "file", "message": message}]) from error


def _store(request: HttpRequest, found: ListContents, preview: Mapping[str, Any]) -> HttpResponse:
    asked = [*preview["questions"], *preview["kinds"]]
    imported = import_scope(
        user=cast(User, request.user),
        listed=found.instruments,
        answers={(each["column"], each["text"]): each["answer"] for each in asked},
        date_order=preview["date_order"],
        tests=[_confirmed(each) for each in preview["tests"]],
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
