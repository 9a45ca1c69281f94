"""Form fields for numbers and frequencies as people type them, and choices from the catalogue."""

from collections.abc import Callable
from typing import Any

from django import forms

from budgets.metrology import Catalogue, format_frequency, format_number, parse_frequency, parse_number
from budgets.metrology.notation import POLARISATIONS, parse_band_end

POLARISATION_CHOICES = [("", "Any"), *((name, name.capitalize()) for name in POLARISATIONS)]


class NotationField(forms.CharField):
    """A number as people type it."""

    parse: Callable[[str], float] = staticmethod(parse_number)
    show: Callable[[float], str] = staticmethod(format_number)

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value)
        try:
            return self.parse(text) if text else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error

    def prepare_value(self, value: Any) -> Any:
        return self.show(value) if isinstance(value, int | float) else value


class FrequencyField(NotationField):
    parse: Callable[[str], float] = staticmethod(parse_frequency)
    show = staticmethod(format_frequency)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"placeholder": "such as 150 kHz"}


class BandEndField(FrequencyField):
    parse = staticmethod(parse_band_end)


class CatalogueForm(forms.Form):
    """Fills its choices of measurement type and edition from the catalogue, and reads a band."""

    emission_only = False

    def __init__(self, *args: Any, catalogue: Catalogue, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        types = [
            (key, kind.name)
            for key, kind in catalogue.types.items()
            if kind.emission or not self.emission_only
        ]
        editions = [(name, name) for name in catalogue.editions]
        for name, choices in (("measurement_type", types), ("edition", editions)):
            field = self.fields.get(name)
            if isinstance(field, forms.ChoiceField):
                field.choices = [("", "Choose…" if field.required else "None"), *choices]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "low" in data and "high" in data:
            low, high = data.pop("low"), data.pop("high")
            data["band"] = None if low is None or high is None else (low, high)
            if (low is None) != (high is None):
                self.add_error("low" if low is None else "high", "Give both ends of the band.")
            elif low is not None and low >= high:
                self.add_error("high", "The band is reversed: its upper end must lie above its lower end.")
        return data
