"""The form in which a manager changes what a measurement type is made of."""

from typing import Any

from django import forms
from django.utils.text import slugify

from budgets.metrology import format_band
from budgets.metrology.calibration.tables import QUANTITIES
from budgets.metrology.document.type_plans import ROW_SOURCES
from budgets.metrology.schema.objects import Values
from budgets.models import InstrumentKind
from budgets.web.common.forms import read_band


class PlanForm(forms.Form):
    standards = forms.CharField(required=False, max_length=1000, help_text="Parted by semicolons.")
    band_hz = forms.CharField(
        label="Usual band", required=False, max_length=80, help_text="Such as 30 MHz to 1 GHz."
    )
    symbol = forms.CharField(label="Measurand symbol", required=False, max_length=40)
    unit = forms.CharField(label="Measurand unit", required=False, max_length=40)
    definition = forms.CharField(
        label="Measurand definition",
        required=False,
        max_length=1000,
        help_text="It follows a parameter’s name, if there is one.",
    )
    at_distance = forms.BooleanField(required=False, label="It is measured at a distance")
    polarised = forms.BooleanField(required=False, label="It has a budget for each polarisation")

    def clean_band_hz(self) -> list[float] | None:
        return list(read_band(text)) if (text := self.cleaned_data["band_hz"]) else None


class PartForm(forms.Form):
    """A line of a list. It keeps its key when it is renamed."""

    key = forms.SlugField(required=False, widget=forms.HiddenInput)
    name = forms.CharField(max_length=60)

    def __init__(self, *args: Any, roles: list[tuple[str, str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if isinstance(role := self.fields.get("role"), forms.ChoiceField):
            role.choices = [("", "The set-up"), *roles]
        for name, field in self.fields.items():
            field.widget.attrs["aria-label"] = (
                f"{field.label or name.capitalize()} of {self.initial.get('name', 'a new line')}"
            )


class ParameterForm(PartForm):
    unit = forms.CharField(max_length=20)


class SetupRoleForm(PartForm):
    kinds = forms.MultipleChoiceField(
        choices=InstrumentKind.choices, widget=forms.SelectMultiple({"size": 3})
    )
    optional = forms.BooleanField(required=False)
    many = forms.BooleanField(required=False, label="Several")


class PlannedRowForm(PartForm):
    symbol = forms.CharField(max_length=40, widget=forms.TextInput({"size": 7}))
    role = forms.ChoiceField(required=False, label="Belongs to")
    source = forms.ChoiceField(label="Value from", choices=[("", "Choose…"), *ROW_SOURCES.items()])
    quantity = forms.ChoiceField(
        label="Table",
        required=False,
        choices=[("", "None"), *((key, each.name) for key, each in QUANTITIES.items())],
    )
    help = forms.CharField(label="Where the lab finds it", required=False, max_length=500)


_PARTS = {"parameters": ParameterForm, "roles": SetupRoleForm, "rows": PlannedRowForm}


class PlanEditor:
    def __init__(self, data: Any, definition: Values) -> None:
        self.before, band = definition, definition.get("band_hz")
        typed = {
            "standards": "; ".join(definition.get("standards", ())),
            "band_hz": band and format_band(band),
        }
        self.form = PlanForm(data, initial=definition | definition.get("measurand", {}) | typed)
        roles = [(each["key"], each["name"]) for each in definition.get("roles", ())]
        self.parts = {
            name: forms.formset_factory(form, extra=2, can_delete=True, max_num=200, validate_max=True)(
                data,
                prefix=name,
                initial=[
                    each | {"quantity": [*each.get("quantities", ()), ""][0]}
                    for each in definition.get(name, ())
                ],
                form_kwargs={"roles": roles},
            )
            for name, form in _PARTS.items()
        }

    def is_valid(self) -> bool:
        return all([self.form.is_valid(), *(each.is_valid() for each in self.parts.values())])

    def definition(self) -> Values:
        """Return the plan as typed, with whatever the form does not show kept as it was."""
        given = dict(self.form.cleaned_data)
        given["measurand"] = {
            name: text for name in ("symbol", "unit", "definition") if (text := given.pop(name))
        } or None
        given["standards"] = [each.strip() for each in given["standards"].split(";") if each.strip()]
        for name, formset in self.parts.items():
            typed = (dict(form.cleaned_data) for form in formset)
            lines = (each for each in typed if each and not each.pop("DELETE"))
            given[name] = [self._merged(name, line) for line in lines]
        return self.before | given

    def _merged(self, part: str, line: Values) -> Values:
        before: Values = next((each for each in self.before.get(part, ()) if each["key"] == line["key"]), {})
        line["key"] = line["key"] or slugify(line["name"]).replace("_", "-")[:60]
        quantity = line.pop("quantity", None)
        if quantity is not None and [quantity] != [*before.get("quantities", ()), ""][:1]:
            line["quantities"] = [quantity] * bool(quantity)
        # A row that the lab has renamed is no longer the published one.
        return (
            before
            | line
            | ({"published_in": ""} if "published_in" in before and before["name"] != line["name"] else {})
        )
