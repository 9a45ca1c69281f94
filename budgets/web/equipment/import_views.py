"""Importing the instrument list: read it, ask what is unclear, then store it."""

from dataclasses import asdict
from typing import Any, cast

from django.contrib import messages
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from budgets.metrology import InputError
from budgets.models import InstrumentKind, InstrumentStatus
from budgets.readers.files.grids import MAX_BYTES
from budgets.readers.instrument_list import ListedInstrument, read_instrument_list
from budgets.services.equipment.instrument_import import import_instruments, unknown_words
from emclab.accounts.access import editor_required
from emclab.accounts.models import User
from emclab.errors import Refusal

CHOICES = {"kind": InstrumentKind.choices, "status": InstrumentStatus.choices}
SALT = "instrument-list"


@editor_required
@require_http_methods(["GET", "POST"])
def import_page(request: HttpRequest) -> HttpResponse:
    context: dict[str, Any] = {}
    try:
        if upload := request.FILES.get("file"):
            listed, context["warnings"] = read_instrument_list(upload.read(MAX_BYTES + 1))
            context |= _preview(request, listed)
        elif "listed" in request.POST:
            listed = [ListedInstrument(**each) for each in signing.loads(request.POST["listed"], salt=SALT)]
            context |= _preview(request, listed)
            answers = {(each["column"], each["text"]): each["answer"] for each in context["questions"]}
            added, passed_over = import_instruments(
                user=cast(User, request.user), listed=listed, answers=answers
            )
            messages.success(
                request,
                f"Instruments added: {len(added)}. In the register already, and left as they are: "
                f"{len(passed_over)}.",
            )
            return redirect("instrument-list")
    except (InputError, signing.BadSignature) as error:
        context["faults"] = [str(error)]
    except Refusal as refusal:
        context["faults"] = ["Nothing was imported.", *(each["message"] for each in refusal.fields)]
    return render(request, "equipment/import.html", context, status=400 if "faults" in context else 200)


def _preview(request: HttpRequest, listed: list[ListedInstrument]) -> dict[str, object]:
    questions = [
        {
            "column": column,
            "text": text,
            "choices": CHOICES[column],
            "answer": request.POST.get(f"answer-{index}", ""),
        }
        for index, (column, text) in enumerate(unknown_words(listed))
    ]
    carried = signing.dumps([asdict(each) for each in listed], salt=SALT, compress=True)
    return {"listed": listed, "questions": questions, "carried": carried}
