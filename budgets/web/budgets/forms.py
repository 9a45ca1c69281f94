"""Forms for creating a budget and its variants."""

import re
from typing import Any

from django import forms

from budgets.metrology import parse_number
from budgets.metrology.notation import parse_band_end
from budgets.web.common.forms import POLARISATION_CHOICES, BandEndField, CatalogueForm, NotationField


class NewBudgetForm(CatalogueForm):
    title = forms.CharField(max_length=200)
    measurement_type = forms.ChoiceField()
    low = BandEndField(label="Band from", required=False)
    high = BandEndField(label="Band to", required=False)
    setup = forms.SlugField(
        label="Set-up",
        required=False,
        widget=forms.TextInput({"list": "setups"}),
        help_text="A short name such as chamber-1. Empty means any set-up.",
        error_messages={
            "invalid": "Use the set-up’s short name: letters, digits and hyphens, with no spaces."
        },
    )
    distance_m = NotationField(label="Distance (m)", required=False, help_text="Empty means any distance.")
    polarisation = forms.ChoiceField(required=False, choices=POLARISATION_CHOICES)
    edition = forms.ChoiceField(
        label="CISPR edition", required=False, help_text="Whose U_cispr applies to emissions."
    )


class VariantsForm(forms.Form):
    bands_hz = forms.CharField(
        label="Bands",
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 4}),
        help_text="One on each line, such as 30 MHz to 200 MHz. Empty keeps the budget’s band.",
    )
    distances_m = forms.CharField(
        label="Distances (m)",
        required=False,
        max_length=200,
        help_text="Such as 3; 10; 30. Empty keeps the budget’s distance.",
    )
    polarisations = forms.MultipleChoiceField(
        required=False, choices=POLARISATION_CHOICES[1:], widget=forms.CheckboxSelectMultiple
    )

    def clean_bands_hz(self) -> list[tuple[float, float]]:
        return [
            _band(line.strip()) for line in re.split(r"[\n;]", self.cleaned_data["bands_hz"]) if line.strip()
        ]

    def clean_distances_m(self) -> list[float]:
        parts = re.split(r"[;\s]+", re.sub(r",\s|m,?", " ", self.cleaned_data["distances_m"]))
        if both := next((part for part in parts if re.fullmatch(r"\d+,\d\d+(,\d+)*", part)), None):
            raise forms.ValidationError(
                f"“{both}” is ambiguous: part distances with semicolons, and write 1.25."
            )
        distances = [_read(parse_number, part) for part in parts if part]
        if any(distance <= 0 for distance in distances):
            raise forms.ValidationError("A distance must be above zero.")
        return distances


def _read(parse: Any, text: str) -> float:
    try:
        return parse(text)
    except ValueError as error:
        raise forms.ValidationError(f"{error}.") from error


def _band(text: str) -> tuple[float, float]:
    ends = re.split(r"\s*(?:to|[-–—…]|\.{2,})\s*", text)
    if len(ends) != 2:
        raise forms.ValidationError(f"“{text[:40]}” is not a band such as 30 MHz to 200 MHz.")
    unit = re.search(r"[a-zA-Z]+$", ends[1])
    low = _read(parse_band_end, f"{ends[0]} {unit[0]}" if unit and ends[0][-1:].isdigit() else ends[0])
    high = _read(parse_band_end, ends[1])
    if low >= high:
        raise forms.ValidationError(f"“{text[:40]}” is reversed: its upper end must lie above its lower end.")
    return low, high
