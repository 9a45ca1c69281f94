"""What a search finds, kind by kind."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
from textwrap import shorten

from django.db.models import Q, Value
from django.db.models.functions import Replace
from django.urls import reverse

from budgets.models import Certificate, Instrument, InstrumentKind, IssuedRecord, Revision, Setup, Status
from budgets.models.compliance import Statement
from budgets.presentation.formatting import unit
from emclab.accounts.models import User
from emclab.manual.pages import manual_pages
from emclab.web.searching import containing, folded, has_word, words_of

MOST_OF_A_KIND = 8
_FETCHED = slice(MOST_OF_A_KIND + 1)
_REPORT_NUMBER = re.compile(r"(UB-\w+)-R([0-9]{1,6})(?:\.pdf)?", re.IGNORECASE)


@dataclass(frozen=True)
class Hit:
    title: str
    detail: str
    url: str


@dataclass(frozen=True)
class HitsOfKind:
    kind: str
    heading: str
    hits: list[Hit]
    has_more: bool


def search(user: User, text: str) -> list[HitsOfKind]:
    """Each of the words must be found in a record, in any order."""
    words, found = words_of(text), []
    for kind, heading, find in (_FOR_READERS if user.can_read else _FOR_CLIENTS) if words else ():
        if hits := list(islice(find(words), _FETCHED.stop)):
            found.append(HitsOfKind(kind, heading, hits[:MOST_OF_A_KIND], len(hits) > MOST_OF_A_KIND))
    return found


def _in_full(words: list[str], series: str) -> list[str]:
    """Spell “UB-3” as “UB-0003”."""
    short = rf"(?i)^({series})-?([1-9][0-9]{{0,3}})\b"
    return [re.sub(short, lambda number: f"{number[1]}-{number[2]:0>4}", word) for word in words]


def _listed(*parts: object) -> str:
    return " · ".join(str(part) for part in parts if part)


def _revisions(words: list[str], *, in_force: bool) -> Iterator[Revision]:
    words = _in_full(words, "UB")
    revisions = Revision.objects.in_force() if in_force else Revision.objects.all()
    if len(words) == 1 and (number := _REPORT_NUMBER.fullmatch(words[0])):
        revisions = revisions.filter(budget__reference=number[1].upper(), number=number[2])
    else:
        current = revisions if in_force else revisions.exclude(status=Status.SUPERSEDED)
        found = containing(current, ("budget__reference", "title", "setup"), words).order_by("budget_id")
        revisions = Revision.objects.filter(pk__in=list(found.values_list("pk", flat=True)[_FETCHED]))
    return iter(revisions.summaries()[_FETCHED])


def _budgets(words: list[str]) -> Iterator[Hit]:
    for each in _revisions(words, in_force=False):
        # A draft follows the register, so its stored figure may be out of date.
        figure = "" if each.is_open else f"{each.reported} {unit(each.unit)}".strip()
        status = "Approved, stale" if each.is_stale else each.get_status_display()
        yield Hit(each.title, _listed(each, status, figure), each.get_absolute_url())


def _reports_in_force(words: list[str]) -> Iterator[Hit]:
    for each in _revisions(words, in_force=True):
        url = reverse("api-budget-report", args=[each.budget_id], query={"revision": each.number})
        yield Hit(each.title, _listed(each, "Approved, stale" if each.is_stale else "Approved"), url)


def _instruments(words: list[str]) -> Iterator[Hit]:
    fields = ("maker", "model", "serial", "asset_number", "location", Replace("model", Value(" ")))
    found = Instrument.objects.all()
    for word in words:
        kinds = [key for key, name in InstrumentKind.choices if folded(word) in folded(str(name))]
        found = found.filter(has_word(fields, word) | Q(kind__in=kinds))
    for each in found[_FETCHED]:
        serial = each.serial and f"serial number {each.serial}"
        yield Hit(str(each), _listed(each.get_kind_display(), serial, each.location), each.get_absolute_url())


def _certificates(words: list[str]) -> Iterator[Hit]:
    certificates = containing(Certificate.objects.select_related("instrument"), ["number"], words)
    for each in certificates[_FETCHED]:
        replaced = each.replaced_by_id and "replaced by a corrected entry"
        detail = _listed(each.instrument, f"calibrated on {each.calibrated_on}", replaced)
        yield Hit(each.number, detail, each.get_absolute_url())


def _setups(words: list[str]) -> Iterator[Hit]:
    for each in containing(Setup.objects.all(), ("name", "slug"), words)[_FETCHED]:
        yield Hit(each.name, shorten(each.description, 80, placeholder=" …"), each.get_absolute_url())


def _statements(words: list[str]) -> Iterator[Hit]:
    statements = containing(
        Statement.objects.defer("record"), ("number", "customer", "item"), _in_full(words, "SC")
    )
    for each in statements[_FETCHED]:
        yield Hit(f"{each} {each.item}", each.customer, each.get_absolute_url())


def _customers(words: list[str]) -> Iterator[Hit]:
    named = containing(Statement.objects.order_by("customer"), ["customer"], words)
    for name in named.values_list("customer", flat=True).distinct()[_FETCHED]:
        yield Hit(name, "All its statements", reverse("statement-list", query={"search": name}))


def _records(words: list[str]) -> Iterator[Hit]:
    for each in containing(IssuedRecord.objects.defer("record"), ["number"], _in_full(words, "TC|RC"))[
        _FETCHED
    ]:
        yield Hit(each.number, "PDF", each.get_absolute_url())


@cache
def _manual_index() -> list[tuple[Hit, str, str]]:
    return [
        (Hit(part.heading, page.title if place else "", part.url), folded(part.heading), folded(part.text))
        for page in manual_pages().values()
        for place, part in enumerate(page.sections)
    ]


def _manual(words: list[str]) -> Iterator[Hit]:
    wanted = list(map(folded, words))
    ranked = [
        ((-sum(word in heading for word in wanted), -sum(map(text.count, wanted))), hit)
        for hit, heading, text in _manual_index()
        if all(word in heading or word in text for word in wanted)
    ]
    return (hit for _, hit in sorted(ranked, key=lambda each: each[0]))


_Finder = tuple[str, str, Callable[[list[str]], Iterator[Hit]]]
_FOR_READERS: tuple[_Finder, ...] = (
    ("budget", "Budgets", _budgets),
    ("instrument", "Instruments", _instruments),
    ("certificate", "Certificates", _certificates),
    ("setup", "Set-ups", _setups),
    ("customer", "Customers", _customers),
    ("statement", "Statements", _statements),
    ("record", "Cases and tolerance records", _records),
    ("manual", "Manual", _manual),
)
_FOR_CLIENTS: tuple[_Finder, ...] = (("budget", "Budgets", _reports_in_force), ("manual", "Manual", _manual))
