"""The equipment that documents name, loaded once, and a note of what a row takes from it."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from django.db.models import Prefetch

from budgets.metrology import InputError, Problem, format_band
from budgets.metrology.calibration import QUANTITIES, Band, Series
from budgets.models import CalibrationTable, Certificate, Instrument, Revision, Tolerance


def unusable(message: str) -> InputError:
    return InputError(Problem("", message))


def instrument_keys(link: Mapping[str, Any]) -> list[str]:
    named = [link.get("instrument"), link.get("source"), *link.get("between", ()), link.get("receiver")]
    return [key for key in named if key]


def source_budget(row: Mapping[str, Any]) -> str | None:
    """The reference of the budget whose u_c the row takes."""
    calculator = row.get("calculator") or {}
    reference = calculator.get("budget") if calculator.get("name") == "budget" else None
    return reference if isinstance(reference, str) else None


@dataclass(frozen=True)
class Register:
    instruments: Mapping[str, Instrument]
    budgets: Mapping[str, Revision]

    @classmethod
    def for_documents(cls, documents: Iterable[Mapping[str, Any]]) -> "Register":
        rows = [row for document in documents for row in document["contributions"]]
        instruments = Instrument.objects.filter(
            key__in={key for row in rows for key in instrument_keys(row.get("link", {}))}
        ).prefetch_related(
            Prefetch("certificates", Certificate.objects.filter(replaced_by=None)),
            "certificates__tables",
            Prefetch("tolerances", Tolerance.objects.filter(withdrawn_at=None)),
        )
        revisions = Revision.objects.in_force().filter(
            budget__reference__in={*filter(None, map(source_budget, rows))}
        )
        return cls(
            {each.key: each for each in instruments},
            {each.budget.reference: each for each in revisions.select_related("budget")},
        )


@dataclass
class Sources:
    """One row's view of the register. It notes whatever the row takes."""

    register: Register
    band: Band | None
    polarisation: str | None
    instruments: list[Instrument] = field(default_factory=list)
    # Those that give the row its present values, and so must be valid; then those that only show drift.
    certificates: list[Certificate] = field(default_factory=list)
    earlier_certificates: list[Certificate] = field(default_factory=list)
    tolerances: list[Tolerance] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def needed_band(self) -> Band:
        if self.band is None:
            raise unusable("values against frequency need a budget with a band")
        return self.band

    def instrument(self, key: str) -> Instrument:
        if key not in self.register.instruments:
            raise unusable(f"the register has no instrument “{key}”; link the row anew, or remove its link")
        self.instruments.append(found := self.register.instruments[key])
        return found

    def history(
        self, instrument: Instrument, quantities: Collection[str], label: str | None
    ) -> list[CalibrationTable]:
        """A table from each certificate that has one, the newest first. No label means the only one."""
        found: list[CalibrationTable] = []
        for certificate in instrument.certificates.all():
            tables = [
                table
                for table in certificate.tables.all()
                if table.quantity in quantities
                and label in (None, table.label)
                and (not self.polarisation or table.polarisation in ("", self.polarisation))
            ]
            first = next(
                (name for name in quantities if any(table.quantity == name for table in tables)), None
            )
            tables = [table for table in tables if table.quantity == first]
            if len(tables) > 1 and not found:
                listed = "; ".join(map(str, tables))
                raise unusable(
                    f"certificate {certificate} of {instrument} has several tables ({listed}); name one"
                )
            if len(tables) > 1:
                tables = [table for table in tables if table.label == found[0].label]
            found += tables
        return found

    def take(self, table: CalibrationTable) -> CalibrationTable:
        certificate = table.certificate
        self.certificates.append(certificate)
        if (newest := certificate.instrument.certificates.all()[0]).calibrated_on > certificate.calibrated_on:
            self.notes.append(
                f"The newest certificate of {certificate.instrument}, {newest}, has no table “{table}”, "
                f"so that of {certificate} is used."
            )
        return table

    def linked_tables(self, link: Mapping[str, Any]) -> list[CalibrationTable]:
        instrument, quantity = self.instrument(link["instrument"]), link["quantity"]
        if quantity not in QUANTITIES:
            raise unusable(f"the quantity is unknown; use one of: {', '.join(QUANTITIES)}")
        history = self.history(instrument, [quantity], link.get("table"))
        if not history:
            wanted = ", ".join(
                dict.fromkeys(filter(None, (QUANTITIES[quantity].name, link.get("table"), self.polarisation)))
            )
            raise unusable(f"no certificate of {instrument} has a table for: {wanted}")
        self.take(history[0])
        return history

    def data_sheet(self, lines: list[Tolerance]) -> tuple[Series, Series]:
        """The upper and lower limits of a tolerance's ranges, which must leave no gap in the band."""
        low, high = self.needed_band()
        name = f"“{lines[0]}” on the data sheet of {lines[0].instrument}"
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
