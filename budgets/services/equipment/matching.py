"""Which instrument of the register a certificate is about."""

import re
from dataclasses import dataclass

from budgets.models import Instrument
from budgets.readers.certificate_pdf.details import CertificateDetails


@dataclass(frozen=True)
class InstrumentMatch:
    instrument: Instrument | None
    reason: str


def match_instrument(details: CertificateDetails) -> InstrumentMatch:
    """Propose an instrument only where just one fits. Makers count their serial numbers alike."""
    marks = {_bare(each) for each in (details.serial, details.asset_number) if each} - {""}
    if not marks:
        return InstrumentMatch(None, "No serial number was read from the PDF.")
    register, named = list(Instrument.objects.all()), details.serial or details.asset_number
    found = [each for each in register if details.serial and _is_same(each.serial, details.serial)]
    reason = "serial number"
    if len(found) != 1:
        by_asset = [each for each in found or register if _bare(each.asset_number) in marks]
        found, reason = (by_asset, "asset number") if by_asset else (found, reason)
    if not found:
        return InstrumentMatch(None, f"No instrument in the register has the number {named}.")
    fitting = [each for each in found if _may_be_model(each, details.model)]
    if not fitting:
        return InstrumentMatch(None, f"{found[0]} has this {reason}, but the PDF is of a {details.model}.")
    if len(fitting) > 1:
        return InstrumentMatch(None, f"{len(fitting)} instruments have the number {named}.")
    return InstrumentMatch(fitting[0], f"Proposed by its {reason}.")


def _bare(mark: str) -> str:
    return re.sub(r"[\W_]", "", mark.casefold()).lstrip("0")


def _is_same(first: str, second: str) -> bool:
    return _bare(first) == _bare(second) != ""


def _may_be_model(instrument: Instrument, model: str | None) -> bool:
    """Compare only the figures of two models, since a register may describe what a certificate names."""
    ours, theirs = (set(re.findall(r"\d+", each or "")) for each in (instrument.model, model))
    return not (ours and theirs) or bool(ours & theirs)
