"""Proposals from a sheet's wording: the measurement type, and the required quantities of each row."""

import re
from collections.abc import Sequence

from budgets.metrology import Catalogue
from budgets.metrology.document.catalogue import Wording
from budgets.readers.budget_sheet.cells import words


def propose_covers(name: str, section: str, catalogue: Catalogue) -> list[str]:
    """A section such as “Mismatch:” speaks for a row that is only called “antenna to receiver”."""
    own = [key for key, title in catalogue.quantities.items() if words(title) == words(name)]
    if own:
        return own[:1]
    return _matched(name, catalogue.quantity_wordings) or [
        key
        for key in _matched(section, catalogue.quantity_wordings)
        if key in ("mismatch", "cable-attenuation", "site")
    ]


def names_a_quantity(text: str, catalogue: Catalogue, *, unlike: str = "") -> bool:
    """Whether a line with no figures is a row left blank, and not the heading of the line `unlike`."""
    keys, following = (_matched(each, catalogue.quantity_wordings) for each in (text, unlike))
    return bool(keys) and keys != following and not (keys == ["mismatch"] and unlike and not following)


def _matched(text: str, wordings: Sequence[Wording]) -> list[str]:
    plain = words(text)
    return next((list(each["keys"]) for each in wordings if re.search(each["pattern"], plain)), [])


def propose_type(
    catalogue: Catalogue,
    titles: Sequence[str],
    names: Sequence[str] = (),
    band: Sequence[float] | None = None,
) -> str:
    for text in (*titles, " ".join(names)):
        for key in _matched(text, catalogue.type_wordings):
            return (catalogue.types[key].above_1_ghz or key) if band and band[0] >= 1e9 else key
    return "general"
