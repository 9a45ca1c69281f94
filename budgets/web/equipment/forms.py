"""The register's forms. They read what was typed; the services check it."""

from typing import Any

from django import forms

from budgets.metrology import parse_limits, parse_number
from budgets.models import Certificate, Instrument, InstrumentKind, Setup, Tolerance
from budgets.services.equipment.certificates import DETAILS, MAX_FILE_BYTES, NamedFile
from budgets.web.common.forms import POLARISATION_CHOICES, BandEndField, NotationField

INSTRUMENT_DETAILS = [
    *("kind", "maker", "model", "serial", "asset_number"),
    *("firmware", "location", "status", "interval_months", "notes"),
]


def _fields(model: Any, names: Any, **widgets: Any) -> dict[str, Any]:
    return forms.fields_for_model(model, list(names), widgets=widgets)


class InstrumentForm(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= _fields(Instrument, INSTRUMENT_DETAILS, notes=forms.Textarea({"rows": 3}))
        self.fields["kind"] = forms.ChoiceField(choices=[("", "Choose…"), *InstrumentKind.choices])


class CertificateDetailsForm(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        days = {name: forms.DateInput({"type": "date"}, "%Y-%m-%d") for name in ("calibrated_on", "due_on")}
        self.fields |= _fields(Certificate, DETAILS, **days)
        self.fields["due_on"].required = False
        self.fields["due_on"].help_text = "If empty, it follows from the instrument’s calibration interval."


class CertificateForm(CertificateDetailsForm):
    """`held` is the file of an earlier try, which stands unless another is chosen."""

    def __init__(self, *args: Any, held: NamedFile | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.held = held
        self.fields["original"] = forms.FileField(
            label="Original file", required=False, help_text="The certificate as issued, up to 50 MB."
        )

    def clean_original(self) -> NamedFile | None:
        upload = self.cleaned_data["original"]
        return NamedFile(upload.name, upload.read(MAX_FILE_BYTES + 1)) if upload else self.held


class ToleranceForm(forms.Form):
    name = _fields(Tolerance, ["name"])["name"]
    is_vswr = forms.TypedChoiceField(
        label="It gives",
        coerce=lambda text: text == "vswr",
        choices=[("limits", "Limits of an error"), ("vswr", "The largest VSWR")],
    )
    plus = forms.CharField(
        label="Value", help_text="Limits such as ±0.5 or +0.7/-0.8, or a VSWR such as 1.2."
    )
    unit = forms.CharField(max_length=40, initial="dB", required=False, help_text="Of the limits.")
    distribution = _fields(Tolerance, ["distribution"])["distribution"]
    k = NotationField(label="k", required=False, help_text="For a normal distribution only.")
    low_hz = BandEndField(label="From", required=False, help_text="Leave both empty for any frequency.")
    high_hz = BandEndField(label="To", required=False)
    distance_m = NotationField(label="Distance (m)", required=False, help_text="Empty means any.")
    polarisation = forms.ChoiceField(required=False, choices=POLARISATION_CHOICES)
    source = _fields(Tolerance, ["source"])["source"]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "plus" in data:
            try:
                data["plus"], data["minus"] = (
                    (parse_number(data["plus"]), 0) if data.get("is_vswr") else parse_limits(data["plus"])
                )
            except ValueError as error:
                self.add_error("plus", str(error))
        return data


class SetupForm(forms.Form):
    """With a place for each instrument of the chain, and a few to spare."""

    SPARE_PLACES = 5

    def __init__(self, *args: Any, setup: Setup | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= _fields(
            Setup, ["name", "slug", "description"], description=forms.Textarea({"rows": 3})
        )
        self.fields["slug"].error_messages["invalid"] = "Use letters, digits and hyphens, with no spaces."
        places = list(setup.places.select_related("instrument")) if setup else []
        if setup:
            self.initial = {"name": setup.name, "slug": setup.slug, "description": setup.description}
            self.fields["slug"].disabled = True
        self.instruments = {each.key: each for each in Instrument.objects.all()}
        choices = [
            ("", "None"),
            *((key, f"{each.get_kind_display()}: {each}") for key, each in self.instruments.items()),
        ]
        self.count = len(places) + self.SPARE_PLACES
        for index in range(self.count):
            self.fields[f"instrument_{index}"] = forms.ChoiceField(
                label=f"Instrument {index + 1}", choices=choices, required=False
            )
            self.fields[f"table_{index}"] = forms.CharField(
                label=f"Table of instrument {index + 1}", max_length=100, required=False
            )
        for index, place in enumerate(places):
            self.initial.update({f"instrument_{index}": place.instrument.key, f"table_{index}": place.table})

    def places(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"instrument_{index}"], self[f"table_{index}"]) for index in range(self.count)]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        places = [
            (data.pop(f"instrument_{index}", ""), data.pop(f"table_{index}", ""))
            for index in range(self.count)
        ]
        keys = [key for key, _ in places]
        for index, key in enumerate(keys):
            if key and key in keys[:index]:
                self.add_error(f"instrument_{index}", f"This is instrument {keys.index(key) + 1} already.")
        return data | {"chain": [(self.instruments[key], table) for key, table in places if key]}
