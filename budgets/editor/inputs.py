"""The inputs of the editor's page, and what each offers."""

from dataclasses import dataclass
from typing import Any

from budgets.editor.sheet import DETAIL_LABELS, Sheet
from budgets.forms import POLARISATION_CHOICES
from budgets.metrology.document import CATEGORIES, DISTRIBUTIONS
from budgets.services.catalogue import current_catalogue, edition_choices, known_setups


@dataclass(frozen=True)
class DetailInput:
    name: str
    kind: str = "text"
    hint: str = ""
    choices: list[tuple[str, str]] | None = None
    wide: bool = False

    @property
    def label(self) -> str:
        return DETAIL_LABELS[self.name]


def page_inputs(sheet: Sheet) -> dict[str, Any]:
    catalogue = current_catalogue()
    types = [(key, kind.name) for key, kind in catalogue.types.items()]
    covered = {key: key for row in sheet["rows"] for key in row["covers"].splitlines()}
    return {
        "detail_inputs": [
            DetailInput("title", wide=True),
            DetailInput("measurement_type", choices=types, wide=True),
            DetailInput("band_low", hint="such as 150 kHz"),
            DetailInput("band_high", hint="such as 30 MHz"),
            DetailInput("reference_edition", choices=[("", "None"), *edition_choices()], wide=True),
            DetailInput("setup", hint="any, or such as chamber-1"),
            DetailInput("distance_m", hint="any"),
            DetailInput("polarisation", choices=POLARISATION_CHOICES),
            DetailInput("review_by", hint="YYYY-MM-DD"),
            DetailInput("measurand_symbol"),
            DetailInput("measurand_unit"),
            DetailInput("unit"),
            DetailInput("coverage", hint="k = 2, or 95 %"),
            DetailInput("measurand_definition", kind="textarea", wide=True),
            DetailInput("assumptions", kind="textarea", wide=True),
        ],
        "setups": known_setups(),
        "distributions": DISTRIBUTIONS,
        "categories": CATEGORIES,
        "quantities": sorted((covered | dict(catalogue.quantities)).items(), key=lambda item: item[1]),
    }
