from django import template

from budgets.readers.traces.reader import MAX_BYTES
from budgets.web.common.uploads import field_name

register = template.Library()


@register.simple_tag(takes_context=True)
def picker_fields(context: template.Context, kind: str, prefix: str = "") -> dict[str, object]:
    """The picker's field names, and what was typed if the form comes back with an error."""
    posted = getattr(context.get("request"), "POST", {})
    names = {name: field_name(prefix, name) for name in ("file", "text", "read_options")}
    text = posted.get(names["text"], "")
    options = posted.get(names["read_options"], "") if text else ""
    return names | {"typed": text, "options": options, "max_bytes": MAX_BYTES[kind]}
