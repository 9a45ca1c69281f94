"""The filters of `budgets.presentation.verdicts`."""

from django import template

from budgets.presentation import verdicts

register = template.Library()

for _filter in (
    verdicts.verdict_name,
    verdicts.verdict_tone,
    verdicts.decibels,
    verdicts.margin,
    verdicts.closest_peak,
    verdicts.level_sums,
    verdicts.frequency,
    verdicts.risk,
    verdicts.rule_name,
    verdicts.with_scu,
    verdicts.peak_columns,
):
    register.filter(_filter)
