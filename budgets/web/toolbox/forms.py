"""Forms made from declared inputs. They only turn text into JSON; the declaration checks the values."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django import forms

from budgets.metrology import LimitError
from budgets.metrology.schema.inputs import Input
from budgets.metrology.schema.typed_text import as_typed, parse_typed


def _field(declared: Input) -> forms.Field:
    hints = [declared.help, "Optional." if declared.optional and not declared.help else ""]
    # No inputmode: a phone's decimal keypad has no minus sign.
    attrs: dict[str, Any] = {"autocomplete": "off"}
    if declared.when:
        attrs["data-when"] = json.dumps(declared.when)
    widget: forms.Widget = forms.TextInput(attrs)
    if declared.choices:
        unchosen = [("", "Choose…")] if declared.required else []
        widget = forms.Select(attrs, choices=[*unchosen, *declared.choices.items()])
    elif declared.kind in ("numbers", "table"):
        widget = forms.Textarea(attrs | {"rows": 6, "spellcheck": "false"})
        columns = "; ".join(column.label for column in declared.columns)
        hints.append(
            f"Columns: {columns}. Give each frequency its unit, or name the unit in a heading."
            if columns
            else "Paste a column, or part the values with spaces."
        )
    return forms.CharField(
        label=f"{declared.label} ({declared.unit})" if declared.unit else declared.label,
        required=False,
        initial=as_typed(declared, declared.default),
        help_text=" ".join(filter(None, hints)),
        widget=widget,
    )


def typed(inputs: Sequence[Input], values: Mapping[str, Any]) -> dict[str, str]:
    return {each.name: as_typed(each, values.get(each.name, each.default)) for each in inputs}


class InputsForm(forms.Form):
    """After validation `values` holds the inputs that apply."""

    def __init__(self, inputs: Sequence[Input], data: Mapping[str, Any] | None = None) -> None:
        super().__init__(data)
        self.inputs = inputs
        self.values: dict[str, Any] = {}
        self.fields.update({each.name: _field(each) for each in inputs})

    def clean(self) -> None:
        for each in self.inputs:
            if not each.applies(self.values):
                continue
            try:
                value = parse_typed(each, self.cleaned_data.get(each.name, ""))
            except ValueError as error:
                message = error.problems[0].message if isinstance(error, LimitError) else str(error)
                self.add_problems([(each.name, message)])
            else:
                self.values[each.name] = each.default if value is None else value

    def add_problems(self, problems: Iterable[tuple[str, str]]) -> None:
        for name, message in problems:
            self.add_error(name if name in self.fields else None, f"{message[0].upper()}{message[1:]}.")


class ComparisonForm(InputsForm):
    title = forms.CharField(max_length=200, help_text="The organiser and the round, for instance.")
    date = forms.DateField(label="Date of the comparison", widget=forms.DateInput({"type": "date"}))
