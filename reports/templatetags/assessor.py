"""The filters of the validation report."""

from django import template

from reports.assessor.validation_figures import figure, figure_name

register = template.Library()
register.filter(figure_name)
register.filter(figure)
