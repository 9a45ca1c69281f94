"""Going on after a restore, so that no number of the lost time is given out again."""

import re
from collections.abc import Iterable, Sequence

from django.db import transaction

from budgets.models import OPEN, Budget, LedgerEntry, LostReport, Revision
from budgets.models.compliance import Statement
from emclab.backup.tables import continue_keys_after, last_key
from emclab.errors import BadInput

_NUMBER = re.compile(r"(UB-[0-9]{4,6}-R|(?:UB|SC|TC|RC)-)([0-9]{1,6})")
MOST_STATED = 10_000


def numbers_up_to(last_numbers: Sequence[str]) -> list[tuple[str, str]]:
    """Return what was given out up to each of these, with no hash."""
    known = {*LedgerEntry.objects.values_list("number", flat=True)}
    known |= {*Budget.objects.values_list("reference", flat=True)}
    numbers = []
    for last in last_numbers:
        if not (found := _NUMBER.fullmatch(last.strip().upper())):
            raise BadInput(f"“{last[:40]}” is no number such as SC-0040, UB-0012 or UB-0003-R4.")
        prefix, digits = found[1], 1 if found[1].endswith("R") else 4
        start = last_key(Budget) or 0 if prefix == "UB-" else 0
        lacking = [
            number
            for count in range(start + 1, int(found[2]) + 1)
            if (number := f"{prefix}{count:0{digits}d}") not in known
        ]
        if len(lacking) > MOST_STATED:
            raise BadInput(f"{last} would leave out over {MOST_STATED:,} numbers. Check it.")
        numbers += lacking
    return [(number, "") for number in numbers]


@transaction.atomic
def note_lost(issued: Iterable[tuple[str, str]]) -> list[str]:
    """Note those of the numbers, each with its PDF's hash, that are not on record. Return them."""
    on_record = [
        pair
        for kind in (LedgerEntry, LostReport)
        for pair in kind.objects.values_list("number", "report_sha256")
    ]
    known = {*on_record, *((number, "") for number, _ in on_record)}
    known |= {(each, "") for each in Budget.objects.values_list("reference", flat=True)}
    lost = [pair for pair in dict.fromkeys(issued) if pair not in known]
    for number, digest in lost:
        LostReport.objects.create(number=number, report_sha256=digest)
    for table, prefix in ((Budget, "UB-"), (Statement, "SC-")):
        if (last := LostReport.last_after(prefix)) > (last_key(table) or 0):
            continue_keys_after(table, last)
    for draft in Revision.objects.filter(status__in=OPEN).select_related("budget"):
        if draft.number <= (last := LostReport.last_after(f"{draft.budget.reference}-R")):
            draft.number, draft.version = last + 1, draft.version + 1
            draft.save()
    return [number for number, _ in lost]
