"""A measurement type applied to a set-up: the budget that this gives, and what is still to be asked."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal, cast

from budgets.metrology import Catalogue, Document, InputError, format_band, parse_document
from budgets.metrology.calibration.tables import QUANTITIES
from budgets.metrology.conformity.peaks import Span, uncovered
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.links import Link
from budgets.metrology.document.rows import RowData
from budgets.metrology.document.type_plans import STARTERS, PlannedRow
from budgets.models import EntryBasis, Instrument, InstrumentKind, ScopeEntry, Setup, Tolerance
from budgets.readers.budget_sheet.quantities import propose_covers
from budgets.services.budgets.starting import blank_row, planned_head
from budgets.services.catalogue.published_rows import published_row
from budgets.services.linking.levels import level_tables
from budgets.services.linking.mismatch import without_reflection
from budgets.services.linking.register import Register, RowSources, distances_in
from budgets.services.linking.resolving import RESOLVERS
from budgets.services.scope.conditions import Way
from budgets.services.scope.roles import Cast, cast_roles

AnswerKind = Literal["limits", "readings", "vswr"]
_VSWR = PlannedRow(
    key="vswr",
    name="VSWR",
    symbol="s",
    source="stated",
    help="The data sheet gives the largest VSWR. For an instrument with two ports, enter the larger.",
)


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """A value that one row needs, and that the register does not hold yet."""

    owner: Instrument | Setup
    name: str
    kind: AnswerKind
    row: PlannedRow
    unit: str
    way: Way
    # The parts of the band for which it is lacking; none for a budget that has no band.
    spans: Sequence[Span]
    example: RowData | None


@dataclass(frozen=True)
class LackingTable:
    instrument: Instrument
    message: str


@dataclass
class RowPlan:
    data: RowData
    wanted: list[Wanted] = field(default_factory=list)
    lacking: list[LackingTable] = field(default_factory=list)
    # Those that the row is about.
    instruments: Sequence[Instrument] = ()


def free_symbol(wanted: str, taken: set[str]) -> str:
    numbered = (f"{wanted[:36]}{number}" for number in range(2, len(taken) + 2))
    return next(each for each in (wanted, *numbered) if each not in taken)


def starter_of(entry: ScopeEntry) -> str:
    return STARTERS[entry.basis == EntryBasis.OWN_VERIFICATION]


def cast_of(entry: ScopeEntry, catalogue: Catalogue, register: Register) -> Cast:
    plan = catalogue.plan(entry.measurement_type)
    rows = plan.rows_for(entry.band_hz, starter_of(entry))
    if entry.basis == EntryBasis.TOLERANCE:
        rows = [row for row in rows if row.source == "level-deviation"]
    return cast_roles(entry, plan, rows, register.chain(entry.setup_slug))


class Planner:
    """Plans the budget of one entry for one way to measure and one band."""

    def __init__(
        self,
        entry: ScopeEntry,
        way: Way,
        band: Span | None,
        catalogue: Catalogue,
        edition: str,
        register: Register,
    ) -> None:
        self.entry, self.way, self.band = entry, way, band
        self.catalogue, self.register = catalogue, register
        self.plan = catalogue.plan(entry.measurement_type)
        self.cast = cast_of(entry, catalogue, register)
        self.head = self._head(edition)
        self.conditions: Document = parse_document(self.head)
        self.required = catalogue.required(self.plan.key, band, self.head.get("reference_edition"))

    def _head(self, edition: str) -> DocumentData:
        entry, way, band = self.entry, self.way, self.band
        head = planned_head(self.catalogue, entry.measurement_type, band, edition, way.parameter)
        title = ", ".join(filter(None, (head["title"], band and format_band(band), way.geometry)))
        given = {
            "title": title[:300],
            "setup": entry.setup_slug,
            "distance_m": way.distance_m,
            "polarisation": way.polarisation,
            "coverage": entry.k and {"k": entry.k},
            "assumptions": entry.standards and f"For tests to {', '.join(entry.standards)}.",
        }
        return cast(DocumentData, {**head, **{name: value for name, value in given.items() if value}})

    def rows(self) -> list[RowPlan]:
        planned = self.plan.rows_for(self.band, starter_of(self.entry))
        rows = [each for row in planned for each in self._rows_of(row)]
        # What the lab's edition requires beyond the type's own rows belongs to the set-up.
        for key in self.required:
            if not any(row.key == key for row in planned):
                name = self.catalogue.quantities[key]
                symbol = self.catalogue.symbols.get(key, f"d_{key.replace('-', '_')}"[:36])
                rows += self._rows_of(PlannedRow(key=key, name=name, symbol=symbol, source="stated"))
        taken = set[str]()
        for row in rows:
            row.data["symbol"] = free_symbol(row.data["symbol"], taken)
            taken.add(row.data["symbol"])
        return rows

    def document(self) -> DocumentData:
        return self.head | {"contributions": [row.data for row in self.rows()]}

    def _rows_of(self, row: PlannedRow) -> Iterator[RowPlan]:
        role, blank = self.plan.role(row.role), blank_row(row)
        instruments = self.cast.filled.get(row.role, [])
        if row.source == "mismatch":
            yield from self._mismatches(blank)
        elif role is None:
            yield self._stated(row, blank, self.entry.setup)
        elif instruments:
            for each in instruments:
                named = {"name": f"{row.name}: {each}"[:300]} if role.many else {}
                yield replace(self._from_instrument(row, blank | named, each), instruments=[each])
        elif row.role not in self.cast.filled or row.key in self.required:
            is_absent = role.optional and row.role in self.cast.filled
            # A required quantity keeps its row, if only to say that it is negligible.
            yield self._stated(row, blank, self.entry.setup if is_absent else None)

    def _sources(self) -> RowSources:
        return RowSources(self.register, self.conditions)

    def _fault(self, link: Link) -> str | None:
        try:
            RESOLVERS[link["kind"]](link, self._sources())
        except InputError as error:
            return error.problems[0].message
        return None

    def _from_instrument(self, row: PlannedRow, blank: RowData, instrument: Instrument) -> RowPlan:
        if row.source in ("stated", "readings"):
            return self._stated(row, blank, instrument)
        link, is_drift = self._link(row, instrument), row.source.endswith("drift")
        if link is None and row.else_stated:
            return self._stated(row, blank, instrument)
        if is_drift and not (link and self._fault(link) is None):
            assumed = self._stated(row, blank, instrument)
            if link is None or "link" not in assumed.data:
                return RowPlan(blank, assumed.wanted)
            link |= {"tolerance": assumed.data["link"]["tolerance"]}
        elif link and is_drift:
            link |= {"tolerance": self._answer_name(row)}
        if link is None:
            parameter = self.plan.parameter(self.way.parameter)
            table = QUANTITIES[row.quantities[0]].name if row.quantities else parameter and parameter.name
            polarised = f", {self.way.polarisation}" * bool(self.way.polarisation and "factor" in str(table))
            message = f"No certificate has a table for “{table}”{polarised}."
            return RowPlan(blank, lacking=[LackingTable(instrument, message)])
        return self._linked(blank, link, instrument)

    def _linked(self, blank: RowData, link: Link, instrument: Instrument) -> RowPlan:
        """A table that is there but cannot be used stays linked, so that the editor says why."""
        fault = self._fault(link)
        lacking = [LackingTable(instrument, f"{fault[0].upper()}{fault[1:]}.")] if fault else []
        return RowPlan(blank | {"link": link}, lacking=lacking)

    def _link(self, row: PlannedRow, instrument: Instrument) -> Link | None:
        """Return the link to the instrument's certificate, or None if it has no such table."""
        link: Link = {"kind": row.source, "instrument": instrument.key}
        if row.source.startswith("level-"):
            link |= {"kind": "levels", "part": row.source.removeprefix("level-")}
            return link if level_tables(instrument, self.plan.key, self.way.parameter) else None
        if row.source == "impedance":
            return link
        sources, label = self._sources(), self.register.labels.get((self.entry.setup_slug, instrument.key))
        if not (tables := sources.candidates(instrument, row.quantities, label)):
            return None
        link["quantity"] = tables[0].quantity
        rivals = sources.current(sources.candidates(instrument, [link["quantity"]]))
        if label := label or (
            self._label_for_distance([each.label for each in rivals]) if rivals[1:] else None
        ):
            link["table"] = label
        if row.source == "certificate":
            link["corrected"] = row.corrected
        return link | {"by_interval": True} if row.source == "interpolation" else link

    def _label_for_distance(self, labels: Sequence[str]) -> str | None:
        fitting = [each for each in labels if self.way.distance_m in distances_in(each)]
        return fitting[0] if len(fitting) == 1 else None

    def _answer_name(self, row: PlannedRow) -> str:
        """A level in dB is one figure for all parameters. One in per cent or in seconds is not."""
        parameter = self.plan.parameter(self.way.parameter)
        if parameter is None or parameter.unit == "dB":
            return row.name[:100]
        return f"{row.name} ({self.catalogue.name_of(self.plan.key, parameter.key)})"[:100]

    def _stated(self, row: PlannedRow, blank: RowData, owner: Instrument | Setup | None) -> RowPlan:
        is_published = row.key in self.required or row.published_in
        example = published_row(self.head, blank) if is_published and row.source != "certificate" else None
        unanswered = {
            name: value for name, value in blank.items() if not example or name not in ("plus", "minus", "k")
        }
        unanswered |= example or {}
        if owner is None:
            return RowPlan(unanswered)
        name, lines = self._lines(row, owner)
        if lines and not self._lacking_spans(lines):
            link: Link = {"kind": "setup", "tolerance": name}
            if isinstance(owner, Instrument):
                link |= {"kind": "tolerance", "instrument": owner.key}
            return RowPlan(blank | {"link": link})
        kind: AnswerKind = "readings" if row.source == "readings" else "limits"
        return RowPlan(unanswered, [self._wanted(row, owner, name, kind, lines, example)])

    def _lines(self, row: PlannedRow, owner: Instrument | Setup) -> tuple[str, list[Tolerance]]:
        """Find the row's lines, under its own name or one that the lab has given the same quantity."""
        held = owner.tolerances.all() if isinstance(owner, Instrument) else self.register.stated[owner.slug]
        lines = [each for each in held if not each.is_vswr and each.unit == self.conditions.unit]
        names, name = dict.fromkeys(each.name for each in lines), self._answer_name(row)
        if name not in names and name == row.name:
            alike = [each for each in names if propose_covers(each, "", self.catalogue) == [row.key]]
            name = alike[0] if len(alike) == 1 else name
        return name, self._sources().fitting(each for each in lines if each.name == name)

    def _lacking_spans(self, lines: Sequence[Tolerance]) -> list[Span]:
        return uncovered([self.band], [each.band_hz or self.band for each in lines]) if self.band else []

    def _wanted(
        self,
        row: PlannedRow,
        owner: Instrument | Setup,
        name: str,
        kind: AnswerKind,
        lines: Sequence[Tolerance],
        example: RowData | None = None,
    ) -> Wanted:
        varying: Mapping[str, Sequence[str]] = self.catalogue.quantities_that_vary_with
        way = Way(
            self.way.distance_m if row.key in varying["distance_m"] else None,
            self.way.polarisation if row.key in varying["polarisation"] else "",
        )
        if lines:
            row = replace(row, distribution=lines[0].distribution, k=lines[0].k)
        spans = self._lacking_spans(lines)
        unit = "" if kind == "vswr" else self.conditions.unit
        return Wanted(
            owner=owner, name=name, kind=kind, row=row, unit=unit, way=way, spans=spans, example=example
        )

    def _mismatches(self, blank: RowData) -> Iterator[RowPlan]:
        """Give a row for each stretch between a transducer, the preamplifiers and the receiver."""
        filled, chain = self.cast.filled, self.register.chain(self.entry.setup_slug)
        transducers = [*filled.get("transducer", ()), *filled.get("voltage-probe", ())]
        if not (transducers and filled.get("receiver") and self.band):
            yield RowPlan(blank)
            return
        [receiver], in_path = filled["receiver"], [*filled.get("path", ()), *filled.get("preamplifier", ())]
        path = [each for each in chain if each in in_path]
        if chain.index(receiver) < chain.index(transducers[0]):
            path.reverse()
        stretches = []
        for transducer in transducers:
            parts = [transducer, *path, receiver]
            amplifiers = [n for n, each in enumerate(parts) if each.kind == InstrumentKind.PREAMPLIFIER]
            stretches += [tuple(parts[a : b + 1]) for a, b in pairwise([0, *amplifiers, len(parts) - 1])]
        for stretch in dict.fromkeys(stretches):
            source, *between, load = stretch
            link: Link = {"kind": "mismatch", "source": source.key, "receiver": load.key}
            link |= {"between": [each.key for each in between]}
            named = blank | ({"name": f"Mismatch: {source} to {load}"[:300]} if stretches[1:] else {})
            wanted = [self._vswr_of(each) for each in without_reflection(link, self._sources())]
            planned = RowPlan(named, wanted) if wanted else self._linked(named, link, source)
            yield replace(planned, instruments=stretch)

    def _vswr_of(self, instrument: Instrument) -> Wanted:
        lines = [each for each in instrument.tolerances.all() if each.is_vswr]
        # Lines for the other port alone do not answer it.
        lines = lines if self._lacking_spans(lines) else []
        return self._wanted(_VSWR, instrument, lines[0].name if lines else _VSWR.name, "vswr", lines)
