"""The sources as the page's script is told of them, so that it builds any of their forms."""

from collections import Counter
from collections.abc import Mapping

from budgets.metrology.schema.inputs import Input
from budgets.services.linking.choices import InstrumentChoice, LinkChoices
from budgets.web.editor.source_cells import chosen_value, exact_text
from budgets.web.editor.sources import SOURCES, Source

Choice = dict[str, str]
_CONTROLS = {"numbers": "lines", "table": "lines", "limits-table": "lines", "instruments": "list"}
_EXAMPLES = {"limits-table": "30 MHz   ±1.5\n200 MHz  +1.2/-1.4", "frequency": "such as 30 MHz"}
_ADD_ONE = "Add one under Instruments, then reload this page."
_WHERE_NONE = {
    "instrument": "The equipment register has no instrument yet.",
    "certificate-table": f"No instrument has a certificate with a table yet. {_ADD_ONE}",
    "tolerance": f"No instrument has a data-sheet tolerance yet. {_ADD_ONE}",
    "setup-value": "No set-up has a value yet. The scope’s questions ask for them.",
    "budget": "No budget is approved yet.",
}


def source_forms(register: LinkChoices) -> list[dict[str, object]]:
    offered = _register_choices(register)
    return [
        {
            name: getattr(source, name)
            for name in ("key", "title", "short", "icon", "group", "about", "fits", "computes")
        }
        | {"inputs": [_form_input(source, each, offered) for each in source.inputs]}
        for source in SOURCES.values()
    ]


def _form_input(source: Source, given: Input, offered: Mapping[str, list[Choice]]) -> dict[str, object]:
    is_choice = given.kind == "choice" or given.kind in offered
    default = given.default if isinstance(given.default, str) else exact_text(given.default)
    columns = ", ".join(_labelled(column) for column in given.columns[:3]) + (
        ", …" if given.columns[3:] else ""
    )
    choices = offered.get(given.kind, [{"value": key, "label": text} for key, text in given.choices.items()])
    return {
        "field": source.cell(given.name),
        "label": _labelled(given),
        "kind": _CONTROLS.get(given.kind, "choice" if is_choice else "text"),
        "choices": choices,
        "default": default,
        "placeholder": default or columns or _EXAMPLES.get(given.kind, "optional" if given.optional else ""),
        "help": given.help if choices else _WHERE_NONE.get(given.kind, given.help),
        "when": {source.cell(name): list(values) for name, values in given.when.items()},
    }


def _labelled(given: Input) -> str:
    return f"{given.label} ({given.unit})" if given.unit else given.label


def _register_choices(register: LinkChoices) -> dict[str, list[Choice]]:
    instruments, tables, tolerances = [], [], []
    for instrument in register["instruments"]:
        instruments.append(_choice(instrument))
        tolerances += [_choice(instrument, name, name) for name in instrument["tolerances"]]
        counts = Counter(table["quantity"] for table in instrument["tables"])
        for table in instrument["tables"]:
            # Without a label the link follows a next certificate that words its heading differently.
            label = table["label"] if counts[table["quantity"]] > 1 else ""
            name = ", ".join(filter(None, (table["quantity_name"], label)))
            tables.append(
                _choice(instrument, name, table["quantity"], label) | {"quantity": table["quantity"]}
            )
    budgets = [
        {"value": each["reference"], "label": f"{each['reference']} {each['title']}"}
        for each in register["budgets"]
    ]
    return {
        "instrument": instruments,
        "instruments": instruments,
        "certificate-table": tables,
        "tolerance": tolerances,
        "setup-value": [
            {"value": name, "label": name, "setup": setup["slug"]}
            for setup in register["setups"]
            for name in setup["values"]
        ],
        "budget": budgets,
    }


def _choice(instrument: InstrumentChoice, detail: str = "", *parts: str) -> Choice:
    label = f"{instrument['name']}: {detail}" if detail else instrument["name"]
    value = chosen_value(instrument["key"], *parts)
    return {"value": value, "label": label, "instrument": instrument["key"], "kind": instrument["kind"]}
