"""Forms that extend the catalogue."""

from django import forms

from budgets.web.common.forms import (
    BandEndField,
    CatalogueForm,
    NotationField,
)


class MeasurementTypeForm(CatalogueForm):
    name = forms.CharField(max_length=120)
    emission = forms.BooleanField(required=False, label="An emission measurement (always in dB, with k = 2)")
    band_optional = forms.BooleanField(required=False, label="Its budgets need no frequency band")
    like = forms.ChoiceField(label="Start from the rows of", required=False)


class RequiredQuantityForm(CatalogueForm):
    edition = forms.ChoiceField()
    measurement_type = forms.ChoiceField()
    name = forms.CharField(label="Quantity", max_length=120)


class UCisprForm(CatalogueForm):
    emission_only = True

    edition = forms.CharField(max_length=120, help_text="A new name, or that of an edition you added before.")
    measurement_type = forms.ChoiceField()
    low = BandEndField(label="Band from")
    high = BandEndField(label="Band to")
    value = NotationField(label="U_cispr (dB)")

    def clean_value(self) -> float:
        if self.cleaned_data["value"] <= 0:
            raise forms.ValidationError("U_cispr must be above zero.")
        return self.cleaned_data["value"]
