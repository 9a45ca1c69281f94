"""Rows that take their limits from the equipment register."""

from budgets.services.linking.choices import link_choices
from budgets.services.linking.register import Register
from budgets.services.linking.resolving import Resolution, resolve, unresolved

__all__ = ["Register", "Resolution", "link_choices", "resolve", "unresolved"]
