"""Forms for limits, assessments and statements. The services check what the values mean."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import Any

from django import forms

from budgets.metrology import InputError
from budgets.metrology.conformity.decision import DETECTORS, GUARDED_RULES, RULES
from budgets.metrology.conformity.levels import FIELD_STRENGTH, LEVEL_UNITS
from budgets.metrology.conformity.limit_lines import LINEAR_UNITS
from budgets.models import Setup
from budgets.models.compliance import ScanAssessment, Statement
from budgets.services.catalogue.current import current_catalogue
from budgets.services.compliance.assessments import Conditions
from budgets.services.compliance.limit_lines import all_limits
from budgets.services.compliance.statements import TEXT_LENGTHS, Particulars
from budgets.web.common.forms import BandEndField, NotationField, range_cells
from emclab.errors import Refusal

_RULE_CHOICES = [(key, text.partition(":")[0]) for key, text in RULES.items()]
DETECTOR_CHOICES = [(name, name.capitalize().replace("Rms", "RMS")) for name in reversed(DETECTORS)]
_CHOOSE = [("", "Choose…")]
_OTHER_ASSESSMENTS = 50


@contextmanager
def errors_beside_fields(form: forms.Form) -> Iterator[None]:
    """Put a service's refusal on the form."""
    try:
        yield
    except InputError as error:
        for problem in error.problems:
            if problem.field in form.fields:
                form.add_error(
                    problem.field, f"{problem.message[0].upper()}{problem.message[1:].rstrip('.')}."
                )
            else:
                form.add_error(None, problem.message if problem.message.endswith(".") else str(problem))
    except Refusal as refusal:
        name = refusal.fields[0]["field"] if refusal.fields else None
        form.add_error(name if name in form.fields else None, refusal.message)


def _offer(form: forms.Form, name: str, choices: Iterable[Any]) -> None:
    field = form.fields[name]
    assert isinstance(field, forms.ChoiceField)
    field.choices = list(choices)


def _emission_types() -> list[tuple[str, str]]:
    return [(key, kind.name) for key, kind in current_catalogue().types.items() if kind.emission]


def _date(label: str, **options: Any) -> forms.DateField:
    return forms.DateField(label=label, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **options)


class ConditionsForm(forms.Form):
    item = forms.CharField(label="Item under test", max_length=300, required=False)
    test_date = _date("Test date", help_text="Budgets and certificates are those of this day.")
    limit = forms.ChoiceField(label="Limit")
    measurement_type = forms.ChoiceField(label="Measurement", required=False)
    setup = forms.ChoiceField(label="Set-up", required=False, help_text="A statement needs one.")
    apply_corrections = forms.BooleanField(
        label="Apply the set-up’s calibration tables",
        required=False,
        help_text="Only for raw readings. Leave it off if the receiver has applied them.",
    )
    rule = forms.ChoiceField(
        label="Decision rule", choices=[("", "The limit’s default"), *_RULE_CHOICES], required=False
    )
    u_max = NotationField(label="Largest allowed uncertainty (dB)", required=False)
    guard_factor = NotationField(
        label="Guard factor", required=False, help_text="1 unless given; 0.82 is one-sided 95 %."
    )
    distance_m = NotationField(
        label="Measuring distance (m)", required=False, help_text="The limit’s unless given."
    )
    convert_distance = forms.BooleanField(
        label="Convert levels to the limit’s distance",
        required=False,
        help_text="By 20 lg(d₁/d₂), or by your own factor; it is printed.",
    )
    distance_factor_db = NotationField(
        label="Measured distance factor (dB)",
        required=False,
        help_text="How much lower a level is at the longer distance, such as 7.6 from 3 m to 10 m.",
    )
    highest_frequency = BandEndField(
        label="Highest frequency required",
        required=False,
        help_text="Where the standard ends the test sooner for this item; it is printed.",
    )
    reference_edition = forms.ChoiceField(label="Budgets’ reference edition", required=False)
    later_budgets_reason = forms.CharField(
        label="Reason for using today’s budgets",
        required=False,
        max_length=2000,
        help_text="Only for a test from before the first approval, as when a lab moves in. It is printed.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        entries = all_limits()
        groups = [
            (
                source,
                [
                    (each.key, each.limit.name + ("" if each.confirmed else " (unconfirmed)"))
                    for each in group
                ],
            )
            for source, group in groupby(entries, lambda entry: entry.limit.source)
        ]
        _offer(self, "limit", [*_CHOOSE, *groups])
        _offer(self, "measurement_type", [("", "The limit’s usual one"), *_emission_types()])
        _offer(self, "setup", [("", "None"), *Setup.objects.values_list("slug", "name")])
        _offer(
            self, "reference_edition", [("", "Any"), *((name, name) for name in current_catalogue().editions)]
        )
        self.fields["highest_frequency"].widget.attrs["placeholder"] = "such as 2 GHz"
        # For the script that shows only the fields that apply.
        self.facts = {
            "guarded": GUARDED_RULES,
            "limits": {
                entry.key: {
                    "rule": entry.limit.default_rule,
                    "types": entry.limit.measurement_types,
                    "distance": bool(entry.limit.distance_m),
                    "open": entry.limit.open_ended,
                    "polarised": bool(entry.limit.polarisations),
                }
                for entry in entries
            },
        }

    def conditions(self) -> Conditions:
        given: dict[str, Any] = {
            name: None if value == "" else value for name, value in self.cleaned_data.items()
        }
        return Conditions(**given | {"item": self.cleaned_data["item"]})


def _text(name: str, label: str, rows: int = 0, **options: Any) -> forms.CharField:
    widget = forms.Textarea({"rows": rows}) if rows else None
    return forms.CharField(label=label, max_length=TEXT_LENGTHS[name], widget=widget, **options)


class ParticularsForm(forms.Form):
    customer = _text("customer", "Customer")
    item = _text("item", "Item")
    received_on = _date("Received on", required=False)
    location = _text("location", "Place of test", required=False, help_text="If not at the lab’s address.")
    customer_address = _text("customer_address", "Customer’s address", 3, required=False)
    item_identification = _text(
        "item_identification",
        "Identification",
        3,
        required=False,
        help_text="Serial number, condition, mode.",
    )
    remarks = _text("remarks", "Remarks", 3, required=False, help_text="Such as deviations from the method.")

    def particulars(self) -> Particulars:
        return Particulars(**{name: self.cleaned_data[name] for name in ParticularsForm.base_fields})


class ReplacementForm(ParticularsForm):
    reason = forms.CharField(
        label="Reason", max_length=2000, widget=forms.Textarea({"rows": 3}), help_text="It is printed."
    )
    basis = forms.ChoiceField(label="Based on", required=False)
    field_order = ["basis", "reason"]

    def __init__(self, *args: Any, original: Statement, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        unissued = ScanAssessment.objects.filter(statements=None).defer("record")[:_OTHER_ASSESSMENTS]
        others = [
            (each.pk, f"{each}: {each.item or 'no name'}, {each.test_date}, {each.verdict}")
            for each in unissued
        ]
        same = [
            ("", "The same assessment"),
            ("later", "The same scans with the budget revisions now in force"),
        ]
        _offer(self, "basis", [*same, *others])


class LimitForm(forms.Form):
    """What names a limit and says how it is used."""

    standard = forms.CharField(label="Standard", max_length=100, help_text="Such as CISPR 25.")
    edition = forms.CharField(label="Edition", max_length=100, help_text="Such as 2021.")
    equipment_class = forms.CharField(label="Class", max_length=40, required=False)
    port = forms.CharField(label="Port", max_length=100, help_text="Such as mains or enclosure.")
    measurement_type = forms.ChoiceField(label="Measurement", help_text="Its budgets decide the verdict.")
    distance_m = NotationField(label="Distance (m)", required=False)
    polarisations = forms.ChoiceField(
        label="Polarisations required",
        required=False,
        choices=[
            ("", f"Both, if the limit is in {FIELD_STRENGTH}"),
            ("vertical", "Vertical only"),
            ("horizontal", "Horizontal only"),
            ("none", "None"),
        ],
    )
    default_rule = forms.ChoiceField(label="Default decision rule", choices=_RULE_CHOICES)
    interpolation = forms.ChoiceField(
        label="Slopes", choices=[("log", "Linear in lg f"), ("linear", "Linear in f")]
    )
    open_ended = forms.BooleanField(
        label="The test may end at a lower frequency",
        required=False,
        help_text="Where the standard lets the item’s own frequencies decide.",
    )
    bandwidths = forms.CharField(
        label="Measuring bandwidths",
        required=False,
        max_length=3000,
        widget=forms.Textarea({"rows": 2}),
        help_text="Only where they are not CISPR’s. A line for each range: 30 MHz; 1 GHz; 100 kHz",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _offer(self, "measurement_type", [*_CHOOSE, *_emission_types()])

    def definition(self, lines: dict[str, Any]) -> dict[str, Any]:
        given, copied = self.cleaned_data, self.initial.get("measurement_types", [])
        same = ("standard", "edition", "port", "distance_m", "default_rule", "open_ended")
        polarisations = {"": None, "none": []}.get(given["polarisations"], [given["polarisations"]])
        renamed = {
            "class": given["equipment_class"],
            "measurement_types": copied
            if copied[:1] == [given["measurement_type"]]
            else [given["measurement_type"]],
            "polarisations": polarisations,
            "bandwidths": range_cells(given["bandwidths"]),
        }
        return {name: given[name] for name in same} | renamed | lines


class TypedLimitForm(LimitForm):
    unit = forms.ChoiceField(
        label="Unit", choices=[*_CHOOSE, *((unit, unit) for unit in (*LEVEL_UNITS, *LINEAR_UNITS))]
    )
    field_order = ["standard", "edition", "equipment_class", "port", "measurement_type", "unit"]


class SegmentForm(forms.Form):
    detector = forms.ChoiceField(label="Detector", choices=[*_CHOOSE, *DETECTOR_CHOICES])
    low = BandEndField(label="From")
    high = BandEndField(label="To")
    first = NotationField(label="Level")
    last = NotationField(label="Level at the end, if it slopes", required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label

    def clean(self) -> None:
        low, high = self.cleaned_data.get("low"), self.cleaned_data.get("high")
        if low is not None and high is not None and not 0 < low < high:
            self.add_error("high", "A segment starts above 0 Hz and ends above its start.")


# A longer limit comes as a file.
SegmentFormSet = forms.formset_factory(SegmentForm, extra=6, max_num=150, validate_max=True)
