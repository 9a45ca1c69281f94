"""How the toolbox sets the symbols in a line of text."""

import re

from django import template
from django.utils.html import escape
from django.utils.safestring import mark_safe

register = template.Library()


@register.filter
def subscripts(text: str) -> str:
    """“U_ref” with its subscript set as one."""
    return mark_safe(re.sub(r"(?<=\w)_([A-Za-z]+)", r"<sub>\1</sub>", escape(text)))
