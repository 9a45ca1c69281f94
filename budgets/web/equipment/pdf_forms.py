"""What a person confirms of a certificate's PDF: its details, and what each table is."""

import json
from collections.abc import Sequence
from typing import Any

from django import forms

from budgets.metrology import format_band, format_frequency, format_number
from budgets.metrology.calibration.tables import QUANTITIES
from budgets.metrology.notation import POLARISATIONS
from budgets.models import CalibrationTable, Instrument
from budgets.readers import Trace
from budgets.readers.certificate_pdf.details import CertificateDetails
from budgets.readers.traces.words import conductor
from budgets.services.equipment.certificates import DETAILS
from budgets.services.equipment.matching import InstrumentMatch
from budgets.services.equipment.tables import SPELLINGS, TableInput
from budgets.web.equipment.forms import CertificateDetailsForm
from budgets.web.equipment.uploaded_tables import read_tables

SKIP = "skip"


class PdfDetailsForm(CertificateDetailsForm):
    instrument = forms.ModelChoiceField(Instrument.objects.all(), empty_label="Choose…")

    def __init__(self, data: Any, details: CertificateDetails, match: InstrumentMatch) -> None:
        proposed = {name: getattr(details, name, None) for name in DETAILS}
        super().__init__(data, initial=proposed | {"instrument": match.instrument})
        self.fields["instrument"].help_text = match.reason
        for name, days in details.date_choices.items():
            field = self.fields[name]
            # Even the due date, which would otherwise follow from the interval in silence.
            field.required = True
            field.help_text = "The PDF leaves this date in doubt."
            field.widget = forms.Select(
                choices=[("", "Choose…"), *((str(day), f"{day.day} {day:%B %Y}") for day in days)]
            )


class PdfTableForm(forms.Form):
    quantity = forms.ChoiceField()
    label = forms.CharField(max_length=100, required=False)
    polarisation = forms.ChoiceField(
        required=False, choices=[("", "Any"), *((name, name.capitalize()) for name in POLARISATIONS)]
    )
    uncertainty_text = forms.CharField(
        label="Uncertainty U",
        required=False,
        max_length=50_000,
        widget=forms.Textarea({"rows": 1}),
        help_text="One value, or lines such as 30 MHz; 200 MHz; 1.2.",
    )
    k_text = forms.CharField(label="Coverage factor k", required=False)
    logarithmic = forms.BooleanField(label="Interpolate against lg f", required=False)

    def __init__(self, data: Any, index: int, trace: Trace, label: str) -> None:
        proposed = {"quantity": trace.quantity, "polarisation": trace.polarisation, "label": label}
        super().__init__(data, prefix=f"table-{index}", initial=proposed)
        self.index, self.trace = index, trace
        unit = SPELLINGS.get(trace.unit, trace.unit)
        fitting = [(key, each.name) for key, each in QUANTITIES.items() if unit in each.units]
        self.fields["quantity"] = forms.ChoiceField(
            choices=[("", "Choose…"), *fitting, (SKIP, "Do not store this table")]
        )
        for name, found in (("uncertainty_text", trace.uncertainty), ("k_text", trace.k)):
            self.fields[name].widget.attrs["placeholder"] = "none was read" if found is None else "as read"

    @property
    def summary(self) -> str:
        trace = self.trace
        text = f"{len(trace.values)} points, {format_band(trace.frequency_hz[[0, -1]].tolist())}."
        if trace.uncertainty is None:
            return f"{text} No uncertainty was read for its points."
        ends = dict.fromkeys(map(format_number, (trace.uncertainty.min(), trace.uncertainty.max())))
        k = "no k was read" if trace.k is None else "k is given for each point"
        k = f"k = {format_number(trace.k)}" if isinstance(trace.k, int | float) else k
        unit = "dB" if trace.unit.startswith("dB") else trace.unit
        return f"{text} U is {' to '.join(ends)} {unit}".rstrip() + f", and {k}."

    @property
    def series(self) -> list[dict[str, object]]:
        trace = self.trace
        return [
            {"name": trace.name, "x": trace.frequency_hz, "y": trace.values, "dots": len(trace.values) == 1}
        ]

    @property
    def points(self) -> list[tuple[str, ...]]:
        trace = self.trace
        spreads = (
            [""] * len(trace.values) if trace.uncertainty is None else map(format_number, trace.uncertainty)
        )
        return list(
            zip(
                map(format_frequency, trace.frequency_hz),
                map(format_number, trace.values),
                spreads,
                strict=True,
            )
        )


def table_forms(data: Any, traces: Sequence[Trace], instrument: Instrument | None) -> list[PdfTableForm]:
    return [PdfTableForm(data, n, trace, _label(trace, traces, instrument)) for n, trace in enumerate(traces)]


def confirmed_tables(text: str, chosen: Sequence[PdfTableForm]) -> list[TableInput]:
    """Return the tables of valid forms. Raises BadInput, whose `row` counts within `chosen`."""
    described = [
        {"trace": form.index}
        | {name: value for name, value in form.cleaned_data.items() if value != ""}
        | {"polarisation": form.cleaned_data["polarisation"]}
        for form in chosen
    ]
    return read_tables({"text": text, "tables": json.dumps(described)}, {})[0] if described else []


def _label(trace: Trace, traces: Sequence[Trace], instrument: Instrument | None) -> str:
    """Propose the label that the instrument's last such table had, since links and drift follow labels."""
    alike = [
        each for each in traces if (each.quantity, each.polarisation) == (trace.quantity, trace.polarisation)
    ]
    if len(alike) > 1:
        return (conductor(trace.name) or trace.name[:100]) if trace.quantity else ""
    earlier = CalibrationTable.objects.filter(
        certificate__instrument=instrument,
        certificate__replaced_by=None,
        quantity=trace.quantity or "",
        polarisation=trace.polarisation or "",
    )
    labels = set(earlier.values_list("label", flat=True))
    return labels.pop() if len(labels) == 1 else ""
