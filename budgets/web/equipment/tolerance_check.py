"""A certificate's table against a tolerance, point by point (IEC TR 61000-1-6 Clause 6)."""

import numpy as np
from django import forms

from budgets.metrology import format_frequency
from budgets.metrology.calibration.tables import Series
from budgets.metrology.statistics.tolerance import TOLERANCE_VERDICTS, against_tolerance
from budgets.models import CalibrationTable
from budgets.web.common.forms import NotationField


class ToleranceCheckForm(forms.Form):
    nominal = NotationField(label="Nominal value", initial=0, help_text="In the table’s unit.")
    tolerance = NotationField(label="Tolerance, either side")
    correction = NotationField(
        label="Fixed correction", required=False, help_text="Added to every value, if the lab applies one."
    )

    def clean_tolerance(self) -> float:
        if self.cleaned_data["tolerance"] <= 0:
            raise forms.ValidationError("The tolerance must be above zero.")
        return self.cleaned_data["tolerance"]

    def verdicts(self, table: CalibrationTable) -> list[dict[str, object]]:
        """The worst first, each with the number of points that have it."""
        if not (self.is_valid() and len(table.uncertainty)):
            return []
        series, given = table.series, self.cleaned_data
        frequencies, expanded, _ = table.uncertainty.T
        stated = (series.frequency_hz >= frequencies[0]) & (series.frequency_hz <= frequencies[-1])
        points = series.frequency_hz[stated]
        found = against_tolerance(
            series.values[stated] - given["nominal"],
            given["tolerance"],
            Series("U", frequencies, expanded).larger_at(points),
            given["correction"] or 0,
        )
        groups = [(points[found == key], sentence) for key, sentence in reversed(TOLERANCE_VERDICTS.items())]
        groups.append((series.frequency_hz[np.logical_not(stated)], "Not checked: no uncertainty is stated."))
        return [
            {"count": len(where), "first": format_frequency(where[0]), "sentence": sentence}
            for where, sentence in groups
            if len(where)
        ]
