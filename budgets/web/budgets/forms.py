"""Forms for creating a budget and its variants."""

import re
from typing import Any

from django import forms

from budgets.metrology import Catalogue
from budgets.metrology.document.budget import DocumentData
from budgets.web.common.forms import (
    POLARISATION_CHOICES,
    BandEndField,
    CatalogueForm,
    NotationField,
    parameter_choices,
    read_band,
    read_numbers,
)


class NewBudgetForm(CatalogueForm):
    title = forms.CharField(max_length=200)
    measurement_type = forms.ChoiceField()
    parameter = forms.ChoiceField(required=False, help_text="For a test that has a budget for each.")
    own_verification = forms.BooleanField(required=False, label="The lab verifies the generator itself")
    further_scu_rows = forms.BooleanField(
        required=False,
        label="Add blank SCU rows for product sampling, mains coupling and the antenna mast",
        help_text="CISPR TR 16-4-1 lists them in Tables 8-1 and 8-2, and its Annex E leaves them out.",
    )
    low = BandEndField(label="Band from", required=False)
    high = BandEndField(label="Band to", required=False)
    setup = forms.SlugField(
        label="Set-up",
        required=False,
        widget=forms.TextInput({"list": "setups"}),
        help_text="Choose one from the list, or leave it empty for any set-up.",
        error_messages={
            "invalid": "Use the set-up’s short name: letters, digits and hyphens, with no spaces."
        },
    )
    distance_m = NotationField(label="Distance (m)", required=False, help_text="Empty means any distance.")
    polarisation = forms.ChoiceField(required=False, choices=POLARISATION_CHOICES)
    edition = forms.ChoiceField(
        label="CISPR edition", required=False, help_text="Whose U_cispr applies to emissions."
    )

    def __init__(
        self, *args: Any, catalogue: Catalogue, source: DocumentData | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, catalogue=catalogue, **kwargs)
        self.catalogue = catalogue
        offered = self.fields["parameter"]
        assert isinstance(offered, forms.ChoiceField)
        offered.choices = [("", "None"), *parameter_choices(catalogue)]
        has_scu = source and any(row.get("scu_only") for row in source["contributions"])
        for name in ("parameter", "own_verification") * bool(source) + ("further_scu_rows",) * (not has_scu):
            del self.fields[name]

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        known = self.catalogue.plan(data.get("measurement_type", "")).parameters
        if "parameter" in data:
            data["parameter"] = data["parameter"] or (known[0].key if len(known) == 1 else "")
            if data["parameter"] not in ([each.key for each in known] or [""]):
                names = ", ".join(each.name for each in known)
                self.add_error("parameter", f"Choose one of: {names}." if known else "This type has none.")
        return data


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
            read_band(line.strip())
            for line in re.split(r"[\n;]", self.cleaned_data["bands_hz"])
            if line.strip()
        ]

    def clean_distances_m(self) -> list[float]:
        distances = read_numbers(self.cleaned_data["distances_m"], "m")
        if any(distance <= 0 for distance in distances):
            raise forms.ValidationError("A distance must be above zero.")
        return distances
