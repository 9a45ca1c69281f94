"""The one list of questions for the whole scope."""

import re
from collections.abc import Mapping
from typing import TypedDict, cast

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_http_methods

from budgets.metrology import InputError, format_band, format_limits, parse_limits, parse_number
from budgets.metrology.notation import parse_band_end, without_unit
from budgets.metrology.schema.inputs import Input
from budgets.metrology.schema.typed_text import parse_typed
from budgets.models import Instrument, Setup
from budgets.services.scope.building import link_blank_rows
from budgets.services.scope.entries import declared_entries
from budgets.services.scope.questions import (
    AnswerLine,
    GivenAnswer,
    OpenQuestions,
    Question,
    open_questions,
    store_answer,
)
from budgets.services.scope.roles import OpenRole, choose_role
from budgets.web.common.forms import range_cells
from emclab.accounts.access import reader_required
from emclab.accounts.models import User
from emclab.errors import BadInput, Refusal

SHAPES: dict[str, tuple[str, str, float | None]] = {
    "rectangular": ("Rectangular", "rectangular", None),
    "triangular": ("Triangular", "triangular", None),
    "u-shaped": ("U-shaped", "u-shaped", None),
    "k2": ("Normal, k = 2", "normal", 2),
    "k1": ("Normal, k = 1", "normal", 1),
}
NO_INSTRUMENT = "-"


@reader_required
@require_http_methods(["GET", "POST"])
def questions_page(request: HttpRequest) -> HttpResponse:
    user, faults = cast(User, request.user), dict[str, str]()
    if request.method == "POST":
        if not user.can_edit:
            raise PermissionDenied
        stored = _store(user, open_questions(list(declared_entries())), request.POST, faults)
        try:
            link_blank_rows(user=user, entries=list(declared_entries()))
        except (Refusal, InputError) as error:
            messages.error(request, f"The drafts could not be linked to the answers. {error}")
        if stored or not faults:
            messages.success(request, f"{stored} answer{pluralize(stored)} stored.")
    asked = open_questions(list(declared_entries()))
    if request.method == "POST" and not faults:
        return redirect("scope-questions" if asked else "budget-review")
    context = {
        "asked": asked,
        "roles": [_shown_role(each, faults) for each in asked.roles],
        "owners": _by_owner(asked, request.POST, faults),
        "shapes": {key: name for key, (name, *_) in SHAPES.items()},
        "faults": faults,
        "has_scope": declared_entries().exists(),
    }
    return render(request, "scope/questions.html", context, status=400 if faults else 200)


def _owner_key(owner: Instrument | Setup) -> str:
    return f"source-{owner._meta.model_name}-{owner.pk}"


def _store(user: User, asked: OpenQuestions, typed: Mapping[str, str], faults: dict[str, str]) -> int:
    """Store each answer that is sound, so that one slip loses none of the others."""
    stored = 0
    for question in asked.values:
        try:
            if answer := _typed_answer(question, typed):
                store_answer(user=user, question=question, answer=answer)
                stored += 1
        except (Refusal, InputError, ValueError) as error:
            faults[question.id] = error.problems[0].message if isinstance(error, InputError) else str(error)
    for role in asked.roles:
        if chosen := typed.get(role.id):
            instrument = Instrument.objects.filter(key=chosen).first()
            try:
                if instrument is None and chosen != NO_INSTRUMENT:
                    raise BadInput("That instrument is no longer in the register.")
                choose_role(user=user, entry=role.entry, role=role.role.key, instrument=instrument)
                stored += 1
            except Refusal as refusal:
                faults[role.id] = refusal.message
    return stored


def _typed_answer(question: Question, typed: Mapping[str, str]) -> GivenAnswer | None:
    wanted, text = question.first, typed.get(f"value-{question.id}", "").strip()
    if typed.get(f"example-{question.id}"):
        if text:
            raise BadInput("Enter a value or keep the example, not both.")
        return question.example
    if not text:
        return None
    source = typed.get(f"source-{question.id}", "").strip() or typed.get(_owner_key(wanted.owner), "")
    cells = range_cells(text)
    if wanted.kind == "readings" and not text.startswith("±") and "hz" not in text.casefold():
        if len(readings := parse_typed(Input("readings", "Readings", kind="numbers"), text)) == 1:
            raise BadInput("Give several readings, or their standard uncertainty as in ±0.1.")
        return GivenAnswer(source=source, readings=readings)

    def limits(cell: str) -> tuple[float, float]:
        return (
            (parse_number(re.sub(r"\s*:\s*1$", "", cell)), 0)
            if wanted.kind == "vswr"
            else parse_limits(without_unit(cell, wanted.unit))
        )

    if [len(each) for each in cells] == [1]:
        lines = [AnswerLine(None, *limits(cells[0][0]))]
    elif all(len(each) == 3 for each in cells):
        lines = [
            AnswerLine((parse_band_end(low), parse_band_end(high)), *limits(value))
            for low, high, value in cells
        ]
    else:
        raise BadInput("Give one value, or a line for each range as in 30 MHz; 200 MHz; 1.2")
    _, distribution, k = SHAPES.get(typed.get(f"shape-{question.id}", ""), ("", "", None))
    return GivenAnswer(source=source, lines=lines, distribution=distribution, k=k)


def _shown_role(asked: OpenRole, faults: Mapping[str, str]) -> dict[str, object]:
    offered = asked.candidates or Instrument.objects.filter(kind__in=asked.role.kinds)
    choices = [(each.key, str(each)) for each in offered] + [
        (NO_INSTRUMENT, "None of them")
    ] * asked.role.optional
    return {"asked": asked, "choices": choices, "fault": faults.get(asked.id)}


class _OwnerQuestions(TypedDict):
    owner: Instrument | Setup
    is_setup: bool
    name: str
    source: str
    questions: list[dict[str, object]]


def _by_owner(
    asked: OpenQuestions, typed: Mapping[str, str], faults: Mapping[str, str]
) -> list[_OwnerQuestions]:
    owners: dict[str, _OwnerQuestions] = {}
    for question in asked.values:
        wanted, key = question.first, _owner_key(question.first.owner)
        usual = next(
            (name for name, shape in SHAPES.items() if shape[1:] == (wanted.row.distribution, wanted.row.k)),
            "",
        )
        owner = wanted.owner
        empty = _OwnerQuestions(
            owner=owner, is_setup=isinstance(owner, Setup), name=key, source=typed.get(key, ""), questions=[]
        )
        owners.setdefault(key, empty)["questions"].append(
            {
                "question": question,
                "wanted": wanted,
                "example": _example_text(question),
                "fault": faults.get(question.id),
                "shape": typed.get(f"shape-{question.id}", usual),
                **{name: typed.get(f"{name}-{question.id}", "") for name in ("value", "source")},
            }
        )
    return sorted(owners.values(), key=lambda each: each["is_setup"])


def _example_text(question: Question) -> str:
    if not (example := question.example):
        return ""
    limits = [
        format_limits(line.plus, line.minus) if line.plus or line.minus else "negligible"
        for line in example.lines
    ]
    if len(set(limits)) > 1:
        limits = [
            f"{each} from {format_band(line.band_hz or ())}"
            for each, line in zip(limits, example.lines, strict=True)
        ]
    shape = f"k = {example.k:g}" if example.k else example.distribution
    return f"{', '.join(dict.fromkeys(limits))} ({shape}; {example.source.partition(': ')[2]})"
