"""Measurement types, the quantities they require, and U_cispr by edition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NotRequired, Self, TypedDict

from budgets.metrology.document.budget import DEFAULT_COVERAGE, FORMAT, Document, DocumentData
from budgets.metrology.document.rows import RowData
from budgets.metrology.document.type_plans import TypePlan
from budgets.metrology.errors import InputError, Problem
from budgets.metrology.notation import format_band, format_number
from budgets.metrology.stating import Rounding

Band = Sequence[float]
Span = tuple[float, float, float]


class EmissionRule(TypedDict):
    """Quantities that every emission type requires, perhaps only below some frequency."""

    quantities: list[str]
    below_hz: NotRequired[float]


class Wording(TypedDict):
    """Words by which an imported sheet shows what it means, as a regular expression over folded text.

    The first that matches counts, so “mismatch, antenna to cable” is neither antenna nor cable.
    """

    keys: list[str]
    pattern: str


@dataclass(frozen=True)
class MeasurementType:
    key: str
    name: str
    emission: bool = False
    band_optional: bool = False
    required: Sequence[str] = ()
    # The kind of instrument that its set-up starts with.
    transducer: str = ""
    # A lab's own type has this one's transducer if its key starts so. By default that is this one's key.
    family: str = ""
    # The type that takes its place in a band from 1 GHz up.
    above_1_ghz: str = ""


@dataclass(frozen=True)
class Edition:
    name: str
    confirmed: bool
    u_cispr: Mapping[str, Sequence[Span]]
    required: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def spans_covering(self, type_key: str, band: Band) -> list[Span]:
        """The ranges the band lies in, not those it only touches; none if it reaches outside them."""
        low, high = band
        spans = sorted(self.u_cispr.get(type_key, ()))
        if low == high:
            return [span for span in spans if span[0] <= low <= span[1]]
        spans = [span for span in spans if span[0] < high and span[1] > low]
        reached = low
        for start, end, _ in spans:
            if start > reached:
                return []
            reached = max(reached, end)
        return spans if reached >= high else []


@dataclass(frozen=True)
class Catalogue:
    quantities: Mapping[str, str]
    symbols: Mapping[str, str]
    emission_rules: Sequence[EmissionRule]
    types: Mapping[str, MeasurementType]
    editions: Mapping[str, Edition]
    # By a document's field, the quantities whose values differ with it (CISPR 16-4-2 Tables A.4 to A.7).
    quantities_that_vary_with: Mapping[str, Sequence[str]] = field(default_factory=dict)
    quantity_wordings: Sequence[Wording] = ()
    type_wordings: Sequence[Wording] = ()
    # By the key of a type. Those that have none are made up freely.
    plans: Mapping[str, TypePlan] = field(default_factory=dict)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            quantities=data["quantities"],
            symbols=data["symbols"],
            emission_rules=data["required_of_every_emission_type"],
            types={key: MeasurementType(key, **values) for key, values in data["types"].items()},
            editions={name: Edition(name, **values) for name, values in data["editions"].items()},
            quantities_that_vary_with=data.get("quantities_that_vary_with", {}),
            quantity_wordings=data.get("quantity_wordings", ()),
            type_wordings=data.get("type_wordings", ()),
        )

    def required(self, type_key: str, band: Band | None, edition: str | None) -> tuple[str, ...]:
        kind, lowest = self.types[type_key], band[0] if band else 0
        common = [
            key
            for rule in self.emission_rules
            if kind.emission and lowest < rule.get("below_hz", float("inf"))
            for key in rule["quantities"]
        ]
        extra = (
            self.editions[edition].required.get(type_key, ()) if edition and edition in self.editions else ()
        )
        return tuple(dict.fromkeys([*common, *kind.required, *extra]))

    def plan(self, type_key: str) -> TypePlan:
        return self.plans.get(type_key) or TypePlan(key=type_key)

    def name_of(self, type_key: str, parameter: str | None = None) -> str:
        """Name a type, with its parameter if one is given."""
        name = self.types[type_key].name if type_key in self.types else type_key
        if not parameter:
            return name
        known = self.plan(type_key).parameter(parameter)
        return f"{name}, {known.name[0].lower() + known.name[1:] if known else parameter}"

    def transducer_of(self, type_key: str) -> str:
        """Return the kind of instrument that the type's set-up starts with, or "" if none is known."""
        related = (kind for kind in self.types.values() if type_key.startswith(kind.family or kind.key))
        return self.types[type_key].transducer or next((kind.transducer for kind in related), "")

    def u_cispr(self, type_key: str, band: Band | None, edition: str | None) -> float | None:
        if not (band and edition and edition in self.editions):
            return None
        return min(
            (float(span[2]) for span in self.editions[edition].spans_covering(type_key, band)), default=None
        )

    def complete(
        self, document: Document, *, rounding: Rounding | None = None, stored: bool = False
    ) -> Document:
        """Check the type's rules and fill in U_cispr and the rounding.

        Unless `stored`, a document that states its U_cispr keeps it and needs no entry in this catalogue.
        """
        self_contained = document.states_u_cispr and not stored
        if problems := self._broken_rules(document, self_contained):
            raise InputError(*problems)
        u_cispr = document.u_cispr if self_contained else self._u_cispr(document)
        rounding = rounding or document.rounding or Rounding()
        return replace(document, u_cispr=u_cispr, states_u_cispr=True, rounding=rounding)

    def notes(self, document: Document) -> list[str]:
        """What a reader should know about the document's U_cispr."""
        kind, edition = (
            self.types.get(document.measurement_type),
            self.editions.get(document.reference_edition or ""),
        )
        if not (kind and kind.emission and edition and document.band_hz):
            return []
        notes, spans, listed = [], self._spans(document), self._u_cispr(document)
        if not spans:
            notes.append(
                f"{edition.name} gives no U_cispr for this measurement over {format_band(document.band_hz)}."
            )
        elif len(spans) > 1:
            ranges = " and ".join(f"{format_band(span)} ({format_number(span[2])} dB)" for span in spans)
            notes.append(
                f"The band spans the U_cispr ranges {ranges}. The smaller value applies; consider a split."
            )
        if not edition.confirmed:
            notes.append(
                f"The entries of {edition.name} are unconfirmed: not checked against the standard’s text."
            )
        if document.states_u_cispr and document.u_cispr != listed:
            value = "none" if listed is None else f"{format_number(listed)} dB"
            notes.append(f"The document states its own U_cispr; the catalogue has {value}.")
        return notes

    def blank_document(self, type_key: str, band: Band | None, edition: str | None) -> DocumentData:
        """A row for each required quantity, with no values."""
        rows: list[RowData] = [
            {
                "symbol": self.symbols.get(key, f"d_{key.replace('-', '_')}"[:40]),
                "name": self.quantities[key],
                "plus": None,
                "minus": None,
                "covers": [key],
            }
            for key in self.required(type_key, band, edition)
        ]
        document: DocumentData = {
            "format": FORMAT,
            "title": self.types[type_key].name,
            "measurement_type": type_key,
            "unit": "dB",
            "contributions": rows,
        }
        if band:
            document["band_hz"] = list(band)
        if edition:
            document["reference_edition"] = edition
        return document

    def _spans(self, document: Document) -> list[Span]:
        edition = self.editions.get(document.reference_edition or "")
        if not (edition and document.band_hz):
            return []
        return edition.spans_covering(document.measurement_type, document.band_hz)

    def _u_cispr(self, document: Document) -> float | None:
        return self.u_cispr(document.measurement_type, document.band_hz, document.reference_edition)

    def _broken_rules(self, document: Document, self_contained: bool) -> list[Problem]:
        kind, problems = self.types.get(document.measurement_type), []
        if not self_contained:
            if kind is None:
                problems.append(
                    Problem("measurement_type", f"is unknown; use one of: {', '.join(self.types)}")
                )
            if document.reference_edition and document.reference_edition not in self.editions:
                problems.append(
                    Problem("reference_edition", f"is unknown; use one of: {', '.join(self.editions)}")
                )
        if kind and not (kind.band_optional or document.band_hz):
            problems.append(Problem("band_hz", "is required for this measurement type"))
        if (kind and kind.emission) or (self_contained and document.u_cispr is not None):
            if document.unit != "dB":
                problems.append(Problem("unit", "must be dB for an emission measurement"))
            if document.coverage != DEFAULT_COVERAGE:
                problems.append(
                    Problem("coverage", "must be k = 2 for an emission measurement (CISPR 16-4-2 4.1)")
                )
        return problems
