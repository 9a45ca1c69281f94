"""Forms for the entries of the scope."""

from typing import Any

from django import forms

from budgets.metrology import Catalogue, format_band, format_number
from budgets.metrology.document.type_plans import TypePlan
from budgets.models import EntryBasis, ScopeEntry, Setup
from budgets.services.scope.entries import entry_fields
from budgets.web.common.forms import POLARISATION_CHOICES, NotationField, read_band, read_numbers


def setup_choices() -> list[tuple[str, str]]:
    return [("", "None yet"), *Setup.objects.values_list("slug", "name")]


class EntryForm(forms.Form):
    """Has only the fields that mean something for the type."""

    setup = forms.ChoiceField(label="Set-up", required=False)
    standards = forms.CharField(required=False, max_length=1000, help_text="Parted by semicolons.")
    band_hz = forms.CharField(
        label="Band",
        required=False,
        max_length=80,
        widget=forms.TextInput({"placeholder": "such as 30 MHz to 1 GHz"}),
    )
    distances_m = forms.CharField(
        label="Distances (m)",
        required=False,
        max_length=100,
        widget=forms.TextInput({"placeholder": "such as 3; 10"}),
    )
    polarisations = forms.MultipleChoiceField(
        choices=POLARISATION_CHOICES[1:], widget=forms.CheckboxSelectMultiple
    )
    parameters = forms.MultipleChoiceField(widget=forms.CheckboxSelectMultiple)
    basis = forms.ChoiceField(label="It rests on", choices=EntryBasis.choices)
    levels = forms.CharField(
        label="Test levels in use",
        required=False,
        max_length=500,
        help_text="In the certificate’s unit, such as 2; 4; 8. Empty means all that are calibrated.",
    )
    k = NotationField(label="Coverage factor k of new drafts", required=False)
    u_max = NotationField(label="Largest allowed U", required=False, help_text="In the budgets’ unit.")
    u_max_source = forms.CharField(
        label="Its source", required=False, max_length=200, help_text="A standard or a contract."
    )

    def __init__(
        self,
        *args: Any,
        catalogue: Catalogue,
        plan: TypePlan,
        setups: list[tuple[str, str]],
        entry: ScopeEntry | None = None,
        **kwargs: Any,
    ) -> None:
        given: dict[str, Any] = (
            entry_fields(entry) if entry else {"standards": plan.standards, "band_hz": plan.band_hz}
        )
        typed = {
            name: "; ".join(map(format_number, given.get(name, ()))) for name in ("distances_m", "levels")
        }
        typed["standards"] = "; ".join(given["standards"])
        typed["band_hz"] = format_band(given["band_hz"]) if given["band_hz"] else ""
        super().__init__(*args, **kwargs)
        self.initial = given | typed
        kind = catalogue.types[plan.key]
        choices = {
            "setup": setups,
            "parameters": [(each.key, f"{each.name} ({each.unit})") for each in plan.parameters],
        }
        for name, offered in choices.items():
            self.fields[name].choices = offered  # type: ignore[attr-defined]
        self.fields["k"].help_text = (
            f"Empty means 2. Its standards often use {plan.usual_k}." if plan.usual_k else "Empty means 2."
        )
        applies = {
            "band_hz": not (kind.band_optional and plan.parameters) or given["band_hz"],
            "distances_m": plan.has_distance or given.get("distances_m"),
            "polarisations": entry and entry.polarisations,
            "parameters": entry and plan.parameters,
            "k": entry and not kind.emission,
            **dict.fromkeys(("basis", "levels"), entry and plan.has_generator),
            **dict.fromkeys(("u_max", "u_max_source"), entry),
        }
        for name in (name for name, is_asked in applies.items() if not is_asked):
            del self.fields[name]

    def clean_standards(self) -> list[str]:
        return [each.strip() for each in self.cleaned_data["standards"].split(";")]

    def clean_band_hz(self) -> list[float] | None:
        text = self.cleaned_data["band_hz"]
        return list(read_band(text)) if text else None

    def clean_distances_m(self) -> list[float]:
        return read_numbers(self.cleaned_data["distances_m"], "m")

    def clean_levels(self) -> list[float]:
        return read_numbers(self.cleaned_data["levels"])
