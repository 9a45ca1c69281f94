"""What the scope's budgets need and the register lacks, asked once for all of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from textwrap import shorten
from typing import Any, NamedTuple

from django.db import transaction

from budgets.metrology import InputError, format_band
from budgets.metrology.calculators.type_a import type_a
from budgets.metrology.conformity.peaks import Span, merged, uncovered
from budgets.models import EntryBasis, Instrument, ScopeEntry
from budgets.models.equipment import PUBLISHED_EXAMPLE
from budgets.services.common.validation import bad_field
from budgets.services.equipment.instruments import add_tolerance
from budgets.services.scope.building import Workshop, is_unfilled
from budgets.services.scope.conditions import Way, serving
from budgets.services.scope.planning import LackingTable, RowPlan, Wanted, cast_of
from budgets.services.scope.roles import OpenRole
from emclab.accounts.models import User
from emclab.canonical import sha256

MOST_READINGS = 1000


class AnswerLine(NamedTuple):
    """With no band, it holds wherever the question asks."""

    band_hz: Span | None
    plus: float
    minus: float


@dataclass(frozen=True, kw_only=True)
class GivenAnswer:
    """Limits with their distribution, a VSWR as `plus`, or readings. By default the row's distribution."""

    source: str
    lines: Sequence[AnswerLine] = ()
    readings: Sequence[float] = ()
    distribution: str = ""
    k: float | None = None


@dataclass(frozen=True)
class Question:
    id: str
    # One for each row that waits for the answer.
    needs: list[Wanted]

    @property
    def first(self) -> Wanted:
        return self.needs[0]

    @property
    def spans(self) -> list[Span]:
        return merged(span for each in self.needs for span in each.spans)

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.first.name, self.first.way.geometry)))

    @property
    def example(self) -> GivenAnswer | None:
        """Return the published example, if there is one for all that is asked and none contradicts it."""
        examples = [(each.spans, each.example) for each in self.needs if each.example]
        pieces = [
            (max(low, start), min(high, end), plus, minus)
            for spans, row in examples
            for start, end in spans
            for (low, plus, minus), (high, *_) in pairwise(
                row.get("by_frequency") or [(each, row["plus"], row["minus"]) for each in (start, end)]
            )
        ]
        shapes = {(row.get("distribution") or "rectangular", row.get("k")) for _, row in examples}
        lines = sorted(
            AnswerLine(span, *limits)
            for limits in {piece[2:] for piece in pieces}
            for span in merged(piece[:2] for piece in pieces if piece[2:] == limits and piece[0] < piece[1])
        )
        bands = [line.band_hz for line in lines if line.band_hz]
        overlap = any(later[0] < earlier[1] for earlier, later in pairwise(bands))
        if len(shapes) != 1 or overlap or uncovered(self.spans, bands):
            return None
        tables = sorted({part for _, row in examples for part in row["example_source"].split(" and ")})
        # Each standard is named once.
        cited = (
            " Table ".join(filter(None, [standard, ", ".join(each.partition(" Table ")[2] for each in own)]))
            for standard, own in groupby(tables, lambda each: each.partition(" Table ")[0])
        )
        distribution, k = shapes.pop()
        source = shorten(f"{PUBLISHED_EXAMPLE}: {'; '.join(cited)}", 200, placeholder=" …")
        return GivenAnswer(source=source, lines=lines, distribution=distribution, k=k)


@dataclass(frozen=True)
class OpenQuestions:
    without_setup: list[ScopeEntry]
    roles: list[OpenRole]
    tables: list[LackingTable]
    values: list[Question]

    def __len__(self) -> int:
        return sum(map(len, vars(self).values()))


def open_questions(entries: Sequence[ScopeEntry]) -> OpenQuestions:
    workshop, rows = Workshop.for_entries(entries), list[RowPlan]()
    for entry in entries:
        for planner in workshop.lacking(entry):
            rows += planner.rows()
        for revision in workshop.built(entry):
            # A row that the lab has typed, or taken out, waits for nothing.
            waiting = {
                row["name"] for row in revision.document["contributions"] if is_unfilled(row) or "link" in row
            }
            planned = workshop.planner(entry, Way.of(revision), revision.band_hz).rows()
            rows += [
                each
                for each in planned
                if {each.data["name"], each.data["name"].partition(": ")[0]} & waiting
            ]
    questions: dict[str, Question] = {}
    for wanted in (each for row in rows for each in row.wanted):
        owner = wanted.owner
        key = sha256(f"{type(owner).__name__} {owner.pk} {wanted.name} {wanted.way.geometry}".encode())[:12]
        questions.setdefault(key, Question(key, [])).needs.append(wanted)
    unserved = [each for each in entries if each.basis == EntryBasis.TOLERANCE or _has_blanks(each, workshop)]
    return OpenQuestions(
        [each for each in unserved if not each.setup],
        [role for each in unserved for role in cast_of(each, workshop.catalogue, workshop.register).open],
        list(dict.fromkeys(each for row in rows for each in row.lacking)),
        list(questions.values()),
    )


def _has_blanks(entry: ScopeEntry, workshop: Workshop) -> bool:
    drafts = (each for each in serving(workshop.revisions, entry) if each.is_open)
    rows = (row for draft in drafts for row in draft.document["contributions"])
    return any(workshop.lacking(entry)) or any(map(is_unfilled, rows))


@transaction.atomic
def store_answer(*, user: User, question: Question, answer: GivenAnswer) -> None:
    """Store the answer with the instrument or the set-up that it is about."""
    wanted = question.first
    if not answer.source.strip():
        raise bad_field("source", "Say where the value comes from.")
    if bool(answer.lines) == bool(answer.readings) or (answer.readings and wanted.kind == "vswr"):
        raise bad_field("value", "Give either a value or readings.")
    details: dict[str, Any] = {
        "instrument" if isinstance(wanted.owner, Instrument) else "setup": wanted.owner,
        "name": wanted.name,
        "is_vswr": wanted.kind == "vswr",
        "unit": wanted.unit,
        "distribution": answer.distribution or wanted.row.distribution,
        "k": answer.k if answer.distribution else wanted.row.k,
        "distance_m": wanted.way.distance_m,
        "polarisation": wanted.way.polarisation,
        "source": answer.source.strip(),
    }
    lines = answer.lines
    if answer.readings:
        u = _spread(answer.readings, wanted.unit)
        lines = [AnswerLine(None, u, u)]
    if answer.readings or (wanted.kind == "readings" and not answer.distribution):
        details |= {"distribution": "normal", "k": 1, "readings": list(answer.readings)}
    if (bands := [line.band_hz for line in lines if line.band_hz]) and not question.spans:
        raise bad_field("value", "This test has no band, so give one value.")
    if bands and (gaps := uncovered(question.spans, bands)):
        raise bad_field("value", f"The ranges leave out {format_band(gaps[0])}.")
    for line in lines:
        spans: Sequence[Span | None] = (
            [line.band_hz] if line.band_hz or not question.spans else question.spans
        )
        for low, high in (span or (None, None) for span in spans):
            add_tolerance(user=user, plus=line.plus, minus=line.minus, low_hz=low, high_hz=high, **details)


def _spread(readings: Sequence[float], unit: str) -> float:
    """Return η s of a single reading, in per cent of the mean where the budget is."""
    if len(readings) > MOST_READINGS:
        raise bad_field("value", f"Give at most {MOST_READINGS} readings here, or enter them in the budget.")
    try:
        found = type_a(readings, of="single")
    except InputError as error:
        raise bad_field("value", f"The list {error.problems[0].message}.") from error
    if unit != "%":
        return found.plus
    if min(readings) * max(readings) <= 0:
        raise bad_field(
            "value", "Give the readings themselves, all of one polarity, and not their deviations."
        )
    return 100 * found.plus / abs(found.estimate_shift)
