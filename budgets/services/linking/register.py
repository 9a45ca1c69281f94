"""The equipment that documents name, loaded once, and a note of what a row takes from it."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TypeVar

import numpy as np
from django.db.models import Prefetch
from django.utils import timezone

from budgets.metrology import Document, InputError, Problem, format_band, format_number
from budgets.metrology.calibration.tables import QUANTITIES, Band, Series
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.links import Link
from budgets.models import (
    CalibrationTable,
    Certificate,
    Instrument,
    LevelTable,
    Revision,
    ScopeEntry,
    Setup,
    SetupPlace,
    Tolerance,
)
from budgets.services.equipment.corrections import newest_first

Table = TypeVar("Table", CalibrationTable, LevelTable)


def unusable(message: str) -> InputError:
    return InputError(Problem("", message))


def distances_in(label: str) -> list[float]:
    return [float(each.replace(",", ".")) for each in re.findall(r"(\d+(?:[.,]\d+)?) ?m\b", label)]


def instrument_keys(link: Link | None) -> list[str]:
    if not link:
        return []
    named = [link.get("instrument"), link.get("source"), *link.get("between", ()), link.get("receiver")]
    return [key for key in named if key]


def source_budget(calculator: Mapping[str, object] | None) -> str | None:
    """Return the reference of the budget whose u_c a row's calculator takes."""
    reference = calculator.get("budget") if calculator and calculator.get("name") == "budget" else None
    return reference if isinstance(reference, str) else None


@dataclass(frozen=True)
class Register:
    instruments: Mapping[str, Instrument]
    budgets: Mapping[str, Revision]
    # The instruments of each set-up, by its short name.
    chains: Mapping[str, list[Instrument]]
    # What the lab states for each set-up, likewise.
    stated: Mapping[str, list[Tolerance]] = field(default_factory=dict)
    # The label of the table that a set-up names for an instrument, by their short name and key.
    labels: Mapping[tuple[str, str], str] = field(default_factory=dict)
    # The scope's entries for the set-ups, where rows take their test levels from them.
    entries: Sequence[ScopeEntry] = ()

    def chain(self, setup: str) -> list[Instrument]:
        """Return a set-up's instruments with their certificates, where `for_setups` has loaded them."""
        return [self.instruments[each.key] for each in self.chains.get(setup, ())]

    @classmethod
    def for_document(cls, document: Document) -> "Register":
        return cls._load({document.setup}, [(row.link, row.calculator) for row in document.contributions])

    @classmethod
    def for_documents(cls, stored: Iterable[DocumentData]) -> "Register":
        """Load what a list of stored documents names, in the same few queries."""
        documents = list(stored)
        rows = [
            (row.get("link"), row.get("calculator")) for each in documents for row in each["contributions"]
        ]
        return cls._load({each.get("setup") for each in documents}, rows)

    @classmethod
    def for_setups(cls, slugs: Iterable[str]) -> "Register":
        """Load the set-ups with all their instruments."""
        named = set[str | None](slugs)
        chains = _chains(named)
        instruments = _instruments({each.key for chain in chains.values() for each in chain})
        places = SetupPlace.objects.filter(setup__slug__in=named).exclude(table="")
        labels = places.values_list("setup__slug", "instrument__key", "table")
        labelled = {(slug, key): table for slug, key, table in labels}
        return cls(instruments, {}, chains, _stated(named), labelled, _entries(named))

    @classmethod
    def _load(
        cls, setups: set[str | None], rows: Sequence[tuple[Link | None, Mapping[str, object] | None]]
    ) -> "Register":
        """Each row is given by its link and its calculator."""
        references = {source_budget(calculator) for _, calculator in rows} - {None}
        keys = {key for link, _ in rows for key in instrument_keys(link)}
        kinds = {link["kind"] for link, _ in rows if link}
        # The editor comes here on each keystroke, and even a query for nothing takes time to build.
        return cls(
            _instruments(keys) if keys else {},
            _budgets(references) if references else {},
            _chains(setups) if any(setups) else {},
            _stated(setups) if "setup" in kinds else {},
            entries=_entries(setups) if "levels" in kinds else (),
        )

    def levels_in_scope(self, document: Document) -> list[float]:
        """Return the test levels that the scope names for a budget. None means all that are calibrated."""
        named = [
            each.levels
            for each in self.entries
            if (each.setup_slug, each.measurement_type) == (document.setup, document.measurement_type)
            and document.parameter in each.parameters
        ]
        return sorted({abs(level) for levels in named for level in levels}) if all(named) else []


def _budgets(references: set[str | None]) -> dict[str, Revision]:
    revisions = Revision.objects.in_force().filter(budget__reference__in=references)
    return {each.budget.reference: each for each in revisions.select_related("budget")}


def _entries(setups: set[str | None]) -> list[ScopeEntry]:
    return list(ScopeEntry.objects.filter(setup__slug__in=setups - {None}).select_related("setup"))


def _chains(setups: set[str | None]) -> dict[str, list[Instrument]]:
    chains: dict[str, list[Instrument]] = {}
    for place in SetupPlace.objects.filter(setup__slug__in=setups - {None}).select_related(
        "setup", "instrument"
    ):
        chains.setdefault(place.setup.slug, []).append(place.instrument)
    return chains


def _instruments(keys: set[str]) -> dict[str, Instrument]:
    instruments = Instrument.objects.filter(key__in=keys).prefetch_related(
        Prefetch("certificates", Certificate.objects.filter(replaced_by=None)),
        "certificates__tables",
        "certificates__level_tables",
        Prefetch("tolerances", Tolerance.objects.filter(withdrawn_at=None)),
    )
    return {each.key: each for each in instruments}


def _stated(setups: set[str | None]) -> dict[str, list[Tolerance]]:
    current = Prefetch("tolerances", Tolerance.objects.filter(withdrawn_at=None))
    found = Setup.objects.filter(slug__in=setups - {None}).prefetch_related(current)
    return {each.slug: list(each.tolerances.all()) for each in found}


@dataclass
class RowSources:
    """One row's view of the register. It notes whatever the row takes."""

    register: Register
    # The budget's conditions. Its rows are not looked at.
    document: Document
    instruments: list[Instrument] = field(default_factory=list)
    # Those that give the row its present values, and so must be valid; then those that only show drift.
    certificates: list[Certificate] = field(default_factory=list)
    earlier_certificates: list[Certificate] = field(default_factory=list)
    tolerances: list[Tolerance] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Those that give no value, and only show that their instrument is in calibration.
    status_certificates: list[Certificate] = field(default_factory=list)
    # Newer certificates that have no tables yet, and notes on those that lack only the table in use.
    awaited: list[Certificate] = field(default_factory=list)
    older_tables: list[str] = field(default_factory=list)

    @property
    def polarisation(self) -> str | None:
        return self.document.polarisation

    def needed_band(self) -> Band:
        if self.document.band_hz is None:
            raise unusable("values against frequency need a budget with a band")
        return self.document.band_hz

    def instrument(self, key: str) -> Instrument:
        if key not in self.register.instruments:
            raise unusable(f"the register has no instrument “{key}”; link the row anew, or remove its link")
        self.instruments.append(found := self.register.instruments[key])
        return found

    def candidates(
        self,
        instrument: Instrument,
        quantities: Sequence[str],
        label: str | None = None,
        fits: Callable[[CalibrationTable], bool] = bool,
    ) -> list[CalibrationTable]:
        """The newest certificate's first.

        Of each certificate, only its tables of the first quantity it has.
        """
        found: list[CalibrationTable] = []
        for certificate in newest_first(instrument):
            tables = [
                table
                for table in certificate.tables.all()
                if table.quantity in quantities
                and label in (None, table.label)
                and fits(table)
                and (not self.polarisation or table.polarisation in ("", self.polarisation))
            ]
            first = min((table.quantity for table in tables), key=quantities.index, default=None)
            found += [table for table in tables if table.quantity == first]
        return found

    def current(self, candidates: list[CalibrationTable]) -> list[CalibrationTable]:
        """The newest certificate's, and those with another label on an earlier one that is still valid."""
        newest, found = candidates[0].certificate, dict[str, CalibrationTable]()
        for table in candidates:
            is_labelled = table.label and "" not in found
            if table.certificate == newest or (
                is_labelled and table.certificate.due_on >= timezone.localdate()
            ):
                found.setdefault(table.label, table)
        for table in candidates:
            used = found.get(table.label, table)
            if used != table and used.certificate.calibrated_on == table.certificate.calibrated_on:
                self.notes.append(
                    f"Certificates {table.certificate} and {used.certificate} "
                    f"of {newest.instrument} are of the "
                    f"same day, and both have “{used}”. That of {used.certificate}, entered last, is used."
                )
        return list(found.values())

    def take(self, table: Table) -> Table:
        certificate = table.certificate
        self.certificates.append(certificate)
        newest = newest_first(certificate.instrument)[0]
        if not newest.has_tables:
            self.awaited.append(newest)
        if newest.calibrated_on > certificate.calibrated_on or newest in self.awaited:
            note = (
                f"The newest certificate of {certificate.instrument}, {newest}, has no table “{table}”, "
                f"so that of {certificate} is used."
            )
            self.notes.append(note)
            self.older_tables += [note] * (newest not in self.awaited)
        return table

    def take_calibration_status(self) -> None:
        """A data sheet holds only while its instrument is in calibration, even if no table of it is used."""
        certified = {each.instrument for each in self.certificates}
        for instrument in self.instruments:
            if instrument not in certified:
                self.status_certificates += newest_first(instrument)[:1]

    def linked_tables(self, link: Link) -> list[CalibrationTable]:
        """The table in use, then its forerunners."""
        instrument, quantity = self.instrument(link["instrument"]), link["quantity"]
        if quantity not in QUANTITIES:
            raise unusable(f"the quantity is unknown; use one of: {', '.join(QUANTITIES)}")
        if not (candidates := self.candidates(instrument, [quantity], link.get("table"))):
            wanted = ", ".join(
                dict.fromkeys(filter(None, (QUANTITIES[quantity].name, link.get("table"), self.polarisation)))
            )
            raise unusable(f"no certificate of {instrument} has a table for: {wanted}")
        table, *rivals = self.current(candidates)
        if rivals:
            listed = "; ".join(f"{each} on {each.certificate}" for each in (table, *rivals))
            raise unusable(f"{instrument} has several tables ({listed}); name one")
        if table.polarisation and not self.polarisation:
            self.notes.append(
                f"{table.series.name} holds for {table.polarisation} polarisation, "
                "but the budget names none and so answers for both."
            )
        distance = self.document.distance_m
        if distance and (labelled := distances_in(table.label)) and distance not in labelled:
            self.notes.append(
                f"“{table}” of {instrument} is labelled for another distance than the budget’s "
                f"{format_number(distance)} m. Check that it holds there."
            )
        self.take(table)
        # Tables with different labels are of different things. A missing label may be an oversight.
        counts = Counter(each.certificate for each in candidates)
        return [
            each
            for each in candidates
            if each.label == table.label
            or (counts[each.certificate] == 1 and "" in (each.label, table.label))
        ]

    def fitting(self, lines: Iterable[Tolerance]) -> list[Tolerance]:
        """Return the lines that hold at the budget's distance and polarisation. No two of them overlap."""
        return [
            line
            for line in lines
            if line.distance_m in (None, self.document.distance_m)
            and line.polarisation in ("", self.polarisation)
        ]

    def data_sheet(self, lines: list[Tolerance]) -> tuple[Series, Series]:
        """The upper and lower limits of a tolerance's ranges, which must leave no gap in the band."""
        low, high = self.needed_band()
        name = lines[0].citation
        spans = [(line.band_hz or (low, high), line) for line in lines]
        # A range that only touches the band does not apply to it.
        within = [(band, line) for band, line in spans if band[0] < high and band[1] > low] or spans
        for (earlier, _), (later, _) in pairwise(within):
            if earlier[1] < later[0] and earlier[1] < high and later[0] > low:
                raise unusable(f"{name} leaves out {format_band((earlier[1], later[0]))}")
        self.tolerances += [line for _, line in within]
        frequencies = np.array([band for band, _ in within], dtype=float).ravel()
        plus, minus = np.repeat([(line.plus, line.minus) for _, line in within], 2, axis=0).T
        return Series(name, frequencies, plus), Series(name, frequencies, minus)
