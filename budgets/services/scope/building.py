"""Making the drafts that the scope lacks, and linking their blank rows once the register can fill them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from django.db import transaction

from budgets.metrology import Catalogue, parse_document
from budgets.metrology.conformity.peaks import Span
from budgets.metrology.document.rows import VALUE_FIELDS, RowData
from budgets.models import OPEN, EntryBasis, Instrument, Revision, ScopeEntry, Status
from budgets.services.budgets import workflow
from budgets.services.catalogue.current import current_catalogue
from budgets.services.catalogue.published_rows import EXAMPLE_FIELDS
from budgets.services.common.permissions import require_editor
from budgets.services.linking import Register
from budgets.services.linking.completeness import check_completeness
from budgets.services.scope.conditions import Way, gaps_in, serves, serving, ways_of
from budgets.services.scope.planning import Planner, RowPlan, free_symbol
from emclab.accounts.models import Laboratory, User


@dataclass(frozen=True)
class Workshop:
    """What planning any budget of some entries needs, loaded once."""

    catalogue: Catalogue
    edition: str
    register: Register
    # Those that are open or in force.
    revisions: list[Revision]

    @classmethod
    def for_entries(cls, entries: Sequence[ScopeEntry]) -> "Workshop":
        revisions = Revision.objects.filter(
            status__in=(*OPEN, Status.APPROVED),
            measurement_type__in={each.measurement_type for each in entries},
        )
        return cls(
            current_catalogue(),
            Laboratory.current().default_edition,
            Register.for_setups(each.setup_slug for each in entries),
            list(revisions.select_related("budget").defer("record")),
        )

    def planner(self, entry: ScopeEntry, way: Way, band: Span | None) -> Planner:
        return Planner(entry, way, band, self.catalogue, self.edition, self.register)

    def lacking(self, entry: ScopeEntry) -> Iterator[Planner]:
        """Plan a budget for each way to measure and each U_cispr range that none serves yet."""
        for way in ways_of(entry) if entry.basis != EntryBasis.TOLERANCE else ():
            existing = [each for each in self.revisions if serves(each, entry, way)]
            if entry.band_hz:
                bands = [
                    gap for part in self._ranges(entry, entry.band_hz) for gap in gaps_in(part, existing)
                ]
                yield from (self.planner(entry, way, band) for band in bands)
            elif not existing:
                yield self.planner(entry, way, None)

    def built(self, entry: ScopeEntry) -> list[Revision]:
        """Return the revisions that serve the entry and name its own set-up."""
        is_built = entry.setup and entry.basis != EntryBasis.TOLERANCE
        return [
            each for each in serving(self.revisions, entry) if is_built and each.setup == entry.setup_slug
        ]

    def _ranges(self, entry: ScopeEntry, band: Span) -> list[Span]:
        edition = self.catalogue.editions.get(self.edition)
        spans = edition.u_cispr.get(entry.measurement_type, ()) if edition else ()
        edges = {float(end) for low, high, _ in spans for end in (low, high) if band[0] < end < band[1]}
        return list(pairwise(sorted({*band, *edges})))


def is_unfilled(row: RowData) -> bool:
    """Whether the row is blank, or holds an example that nobody has reviewed."""
    sources = ("plus", "minus", "by_frequency", "readings", "calculator", "link")
    return bool(row.get("example")) or all(row.get(name) is None for name in sources)


@transaction.atomic
def build(*, user: User, entries: Sequence[ScopeEntry]) -> list[Revision]:
    """Make the drafts that the entries lack, and return them."""
    require_editor(user)
    # Two builds take turns, so that the second sees what the first has made.
    list(ScopeEntry.objects.select_for_update().order_by("pk"))
    workshop, made = Workshop.for_entries(entries), []
    _link_blank_rows(user, entries, workshop)
    for entry in entries:
        for planner in list(workshop.lacking(entry)):
            made.append(workflow.create_budget(user=user, document=planner.document()))
            workshop.revisions.append(made[-1])
    return made


@transaction.atomic
def link_blank_rows(*, user: User, entries: Sequence[ScopeEntry]) -> None:
    require_editor(user)
    _link_blank_rows(user, entries, Workshop.for_entries(entries))


def _link_blank_rows(user: User, entries: Sequence[ScopeEntry], workshop: Workshop) -> None:
    drafts = {
        each: entry for entry in entries for each in workshop.built(entry) if each.status == Status.DRAFT
    }
    for draft, entry in drafts.items():
        rows = draft.document["contributions"]
        joined = check_completeness(parse_document(draft.document), workshop.catalogue, workshop.register)
        if not (joined.left_out or any(map(is_unfilled, rows))):
            continue
        planned = workshop.planner(entry, Way.of(draft), draft.band_hz).rows()
        linked = _with_links(_with_rows_of(joined.left_out, rows, planned), [each.data for each in planned])
        if linked != rows:
            expected = workflow.Expected(etag=draft.etag)
            document = draft.document | {"contributions": linked}
            workflow.save_draft(user=user, budget=draft.budget, document=document, expected=expected)


def _with_rows_of(joined: list[Instrument], rows: list[RowData], planned: list[RowPlan]) -> list[RowData]:
    """Add the rows of instruments that have joined the set-up. Its linked mismatches are planned anew."""
    added = [each.data for each in planned if set(each.instruments) & set(joined)]
    mismatches = [each.data for each in planned if each.instruments[1:]]
    kept = [row for row in rows if row.get("link", {}).get("kind") != "mismatch"]
    if kept == rows:
        added = [row for row in added if row not in mismatches]
    elif any(row in added for row in mismatches):
        rows, added = kept, [each.data for each in planned if each.data in (*added, *mismatches)]
    rows = list(rows)
    for row in added:
        if all(each["name"] != row["name"] for each in rows):
            rows.append(row | {"symbol": free_symbol(row["symbol"], {each["symbol"] for each in rows})})
    return rows


def _with_links(rows: list[RowData], planned: list[RowData]) -> list[RowData]:
    names, symbols, linked = {row["name"] for row in rows}, {row["symbol"] for row in rows}, []
    for row in rows:
        same = [each for each in planned if each["name"] == row["name"]]
        # One blank row stood for what has turned out to be several, such as two mismatches.
        parts = [
            each
            for each in planned
            if each["name"].startswith(f"{row['name']}: ") and each["name"] not in names
        ]
        if not is_unfilled(row) or not (parts or (same and "link" in same[0])):
            linked.append(row)
            continue
        dropped = EXAMPLE_FIELDS if row.get("example") else set(VALUE_FIELDS) - {"sensitivity", "estimate"}
        kept = {name: value for name, value in row.items() if name not in dropped}
        for place, each in enumerate(same or parts):
            symbol = free_symbol(row["symbol"], symbols) if place else row["symbol"]
            symbols.add(symbol)
            linked.append(each | kept | {"symbol": symbol, "name": each["name"]})
    return linked
