"""Showing a set-up and a parameter by their names, and a standard's number in one piece."""

import re
from typing import Any, cast

from django import template
from django.utils.html import conditional_escape
from django.utils.safestring import mark_safe

from budgets.metrology import Catalogue
from budgets.models import Revision, Setup
from budgets.services.catalogue.current import current_catalogue

register = template.Library()
# Such as 61000-4-2, 16-4-2:2011 or +A1:2014. A line may break before an amendment, and nowhere else.
_NUMBER = re.compile(r"(?:[+/][A-Z]+|\b(?:CISPR|IEC|EN|ISO)(?: TR)? )[0-9][0-9:.-]*")


@register.simple_tag(takes_context=True)
def setup_name(context: template.Context, slug: str) -> str:
    """A budget may name a set-up that the register lacks. Then that is all there is to show."""
    # The outermost layer lasts for the whole page, so that a list makes one query.
    page: Any = context.render_context.dicts[0]
    if "setup_names" not in page:
        page["setup_names"] = dict(Setup.objects.values_list("slug", "name"))
    return page["setup_names"].get(slug, slug)


@register.simple_tag(takes_context=True)
def parameter_name(context: template.Context, revision: Revision) -> str:
    page = cast(dict[str, Catalogue], context.render_context.dicts[0])
    if "catalogue" not in page:
        page["catalogue"] = current_catalogue()
    known = page["catalogue"].plan(revision.measurement_type).parameter(revision.parameter)
    return known.name if known else revision.parameter


@register.filter
def standards(text: str) -> str:
    return mark_safe(_NUMBER.sub(r'<wbr><span class="unbroken">\g<0></span>', conditional_escape(text)))
