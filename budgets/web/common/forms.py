"""Form fields for numbers and frequencies as people type them, and choices from the catalogue."""

import re
from collections.abc import Callable
from typing import Any

from django import forms

from budgets.metrology import Catalogue, format_frequency, format_number, parse_frequency, parse_number
from budgets.metrology.notation import POLARISATIONS, parse_band_end

POLARISATION_CHOICES = [("", "Any"), *((name, name.capitalize()) for name in POLARISATIONS)]
_BETWEEN_CELLS = re.compile(r"\s*[;:\t–]\s*|\s+(?:-|to)\s+|(?<=Hz)(?:\s*-\s*|\s+)", re.IGNORECASE)


def range_cells(text: str) -> list[list[str]]:
    """Split lines such as “30 MHz; 200 MHz; 1.2” into their cells."""
    lines = (line.strip() for line in text.splitlines())
    return [[cell for cell in _BETWEEN_CELLS.split(line) if cell] for line in lines if line]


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


def parameter_choices(catalogue: Catalogue) -> list[tuple[str, str]]:
    """Return each parameter once, with the types that have it."""
    named: dict[str, tuple[str, list[str]]] = {}
    for key in catalogue.types:
        for each in catalogue.plan(key).parameters:
            named.setdefault(each.key, (each.name, []))[1].append(key)
    return [(key, f"{name} ({', '.join(types)})") for key, (name, types) in named.items()]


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
        for name, choices in (("measurement_type", types), ("like", types), ("edition", editions)):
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


def read_typed(parse: Callable[[str], float], text: str) -> float:
    try:
        return parse(text)
    except ValueError as error:
        raise forms.ValidationError(f"{error}.") from error


def read_band(text: str) -> tuple[float, float]:
    ends = re.split(r"\s*(?:to|[-–—…]|\.{2,})\s*", text)
    if len(ends) != 2:
        raise forms.ValidationError(f"“{text[:40]}” is not a band such as 30 MHz to 200 MHz.")
    unit = re.search(r"[a-zA-Z]+$", ends[1])
    low = read_typed(parse_band_end, f"{ends[0]} {unit[0]}" if unit and ends[0][-1:].isdigit() else ends[0])
    high = read_typed(parse_band_end, ends[1])
    if low >= high:
        raise forms.ValidationError(f"“{text[:40]}” is reversed: its upper end must lie above its lower end.")
    return low, high


def read_numbers(text: str, unit: str = "") -> list[float]:
    """Read a short list such as “3; 10 m”."""
    parts = re.split(r"[;\s]+", re.sub(rf",\s|{unit},?" if unit else r",\s", " ", text))
    if both := next((part for part in parts if re.fullmatch(r"\d+,\d\d+(,\d+)*", part)), None):
        raise forms.ValidationError(
            f"“{both}” is ambiguous: part the values with semicolons, and write 1.25."
        )
    return [read_typed(parse_number, part) for part in parts if part]
