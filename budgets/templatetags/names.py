"""Showing set-ups, types and parameters by their names, and a standard's number in one piece."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from django import template
from django.utils.html import conditional_escape
from django.utils.safestring import mark_safe

from budgets.models import LevelTable, Revision, Setup
from budgets.services.catalogue.current import current_catalogue

register = template.Library()
Loaded = TypeVar("Loaded")
# Such as 61000-4-2, 16-4-2:2011 or +A1:2014. A line may break before an amendment, and nowhere else.
_NUMBER = re.compile(r"(?:[+/][A-Z]+|\b(?:CISPR|IEC|EN|ISO)(?: TR)? )[0-9][0-9:.-]*")


def _once_a_page(context: template.Context, load: Callable[[], Loaded]) -> Loaded:
    # The outermost layer lasts for the whole page, so that a list makes one query.
    page: Any = context.render_context.dicts[0]
    if load not in page:
        page[load] = load()
    return page[load]


def _setup_names() -> dict[str, str]:
    return dict(Setup.objects.values_list("slug", "name"))


@register.simple_tag(takes_context=True)
def setup_name(context: template.Context, slug: str) -> str:
    """A budget may name a set-up that the register lacks. Then that is all there is to show."""
    return _once_a_page(context, _setup_names).get(slug, slug)


@register.simple_tag(takes_context=True)
def type_name(context: template.Context, key: str) -> str:
    return _once_a_page(context, current_catalogue).name_of(key)


@register.simple_tag(takes_context=True)
def parameter_name(context: template.Context, record: Revision | LevelTable) -> str:
    plan = _once_a_page(context, current_catalogue).plan(record.measurement_type)
    return known.name if (known := plan.parameter(record.parameter)) else record.parameter


def _unbroken(number: re.Match[str]) -> str:
    may_break = "<wbr>" if number[0][0] in "+/" else ""
    return f'{may_break}<span class="unbroken">{number[0]}</span>'


@register.filter
def standards(text: str) -> str:
    return mark_safe(_NUMBER.sub(_unbroken, conditional_escape(text)))
