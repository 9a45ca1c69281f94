"""The inputs of the editor's page, and what each offers."""

from dataclasses import dataclass

from budgets.metrology.document.parsing import MAX_ROWS
from budgets.metrology.document.rows import CATEGORIES, DISTRIBUTIONS
from budgets.models import Setup
from budgets.services.catalogue.current import current_catalogue, edition_choices, known_setups
from budgets.services.linking.choices import LinkChoices
from budgets.services.linking.completeness import fits_of
from budgets.web.common.forms import POLARISATION_CHOICES, parameter_choices
from budgets.web.editor.source_forms import source_forms
from budgets.web.editor.state import DETAIL_LABELS, PLAIN_CELLS, VALUE_CELLS, EditorState, row_cells

# What a pasted cell may call each distribution, in lower case and without punctuation.
_DISTRIBUTION_NAMES = {
    "normal": ["normal", "norm", "n", "gauss", "gaussian"],
    "rectangular": ["rectangular", "rectangle", "rect", "r", "uniform", "rechteck", "rectangulaire"],
    "triangular": ["triangular", "triangle", "tri", "triang", "dreieck", "triangulaire"],
    "u-shaped": ["ushaped", "ushape", "u", "arcsine", "ufrmig", "enu"],
}
# The cells that editor/row.html and its panel place themselves. The panel lists any other as a further field.
_PLACED = (
    *("symbol", "name", "group", "distribution", "k", "sensitivity", "rationale", "example_source"),
    *("estimate", "evaluation", "dof", "category", "scu_only"),
)


@dataclass(frozen=True)
class DetailInput:
    name: str
    kind: str = "text"
    hint: str = ""
    choices: list[tuple[str, str]] | None = None
    wide: bool = False
    help: str = ""

    @property
    def label(self) -> str:
        return DETAIL_LABELS[self.name]


def script_inputs(register: LinkChoices, type_key: str) -> dict[str, object]:
    plan = current_catalogue().plan(type_key)
    return {
        "fits": {key: vars(fit) for key, fit in fits_of(plan).items()},
        "row_help": {row.key: row.help for row in plan.rows},
        "blank_row": row_cells({}),
        "sources": source_forms(register),
        "setups": {setup["slug"]: setup["instruments"] for setup in register["setups"]},
        "distribution_names": _DISTRIBUTION_NAMES,
        "value_cells": VALUE_CELLS,
        "most_rows": MAX_ROWS,
        "monte_carlo": {"monte_carlo_trials": "1000000", "monte_carlo_seed": "1"},
    }


def names_of_keys() -> dict[str, dict[str, str]]:
    """Return the names of what a budget's details hold by key."""
    return {
        "setup": dict(Setup.objects.values_list("slug", "name")),
        "measurement_type": {key: kind.name for key, kind in current_catalogue().types.items()},
    }


def page_inputs(state: EditorState, register: LinkChoices) -> dict[str, object]:
    setups = {setup["slug"]: setup["name"] for setup in register["setups"]}
    setups |= {slug: f"{slug} (not in the register)" for slug in known_setups() if slug not in setups}
    catalogue = current_catalogue()
    types = [(key, kind.name) for key, kind in catalogue.types.items()]
    covered = {key: key for row in state["rows"] for key in row["covers"].splitlines()}
    covered |= {row.key: row.name for row in catalogue.plan(state["details"]["measurement_type"]).rows}
    return {
        "detail_inputs": [
            DetailInput("title", wide=True),
            DetailInput("measurement_type", choices=types, wide=True),
            DetailInput("parameter", choices=[("", "None"), *parameter_choices(catalogue)]),
            DetailInput("band_low", hint="such as 150 kHz"),
            DetailInput("band_high", hint="such as 30 MHz"),
            DetailInput("distance_m", hint="any"),
            DetailInput("polarisation", choices=POLARISATION_CHOICES),
            DetailInput("setup", choices=[("", "Any"), *setups.items()]),
            DetailInput("reference_edition", choices=[("", "None"), *edition_choices()], wide=True),
            DetailInput("review_by", hint="YYYY-MM-DD"),
            DetailInput("measurand_symbol"),
            DetailInput("measurand_unit"),
            DetailInput("unit"),
            DetailInput("measurand_definition", kind="textarea", wide=True),
            DetailInput("assumptions", kind="textarea", wide=True),
        ],
        "model_inputs": [
            DetailInput(
                "model",
                hint="none: the rows are added",
                help="Over the rows’ symbols, with + − * / ^ and sqrt, exp, ln, log10, sin, cos, tan, abs. "
                "Each sensitivity is then its derivative at the estimates.",
            ),
            DetailInput("coverage", hint="k = 2", help="A factor or a probability: 95\u00a0%."),
        ],
        "monte_carlo_inputs": [DetailInput("monte_carlo_trials"), DetailInput("monte_carlo_seed")],
        "distributions": DISTRIBUTIONS,
        "categories": CATEGORIES,
        "further_cells": {name: declared for name, declared in PLAIN_CELLS.items() if name not in _PLACED},
        "quantities": sorted((covered | dict(catalogue.quantities)).items(), key=lambda item: item[1]),
    }
