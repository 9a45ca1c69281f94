"""The filters of the validation report."""

from django import template

from reports.assessor.validation_figures import checked_value, figure_name

register = template.Library()
register.filter(figure_name)
register.filter(checked_value)
