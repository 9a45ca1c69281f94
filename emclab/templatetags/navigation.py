"""The site's sections, and which of them a page belongs to."""

from typing import Any

from django import template
from django.urls import reverse

register = template.Library()

# Each section's name, what a user must be able to do, and its pages. The first page opens the section.
SECTIONS = (
    (
        "Scope",
        "can_read",
        {"scope-entries": "Tests", "scope-questions": "Questions", "uncertainty-table": "Table for reports"},
    ),
    (
        "Budgets",
        "can_read",
        {
            "budget-list": "All budgets",
            "budget-review": "Review",
            "catalogue": "Catalogue",
            "toolbox": "Toolbox",
        },
    ),
    ("Equipment", "can_read", {"instrument-list": "Instruments", "setup-list": "Set-ups"}),
    (
        "Compliance",
        "can_read",
        {"assessment-list": "Assessments", "statement-list": "Statements", "limit-list": "Limits"},
    ),
    ("Audit", "can_read", {"assessor": "For the assessor", "scope": "Summary", "history": "History"}),
    ("Settings", "can_manage", {"laboratory": "Laboratory", "users": "Users", "tokens": "Tokens"}),
)
# Pages whose address does not start with that of the list they belong to.
BELONGS_TO = {"/certificates/": "instrument-list", "/new-setup/": "setup-list"}


@register.inclusion_tag("partials/navigation.html", takes_context=True)
def navigation(context: dict[str, Any]) -> dict[str, object]:
    # The page for a server error is rendered without its request.
    if (request := context.get("request")) is None:
        return {}
    path = next(
        (reverse(name) for start, name in BELONGS_TO.items() if request.path.startswith(start)), request.path
    )
    allowed = [
        (title, {reverse(name): label for name, label in pages.items()})
        for title, ability, pages in SECTIONS
        if getattr(request.user, ability, False)
    ]
    here = max((url for _, pages in allowed for url in pages if path.startswith(url)), key=len, default=None)
    return {
        "user": request.user,
        "csrf_token": context.get("csrf_token"),
        "sections": [(title, next(iter(pages)), here in pages) for title, pages in allowed],
        "pages": next((pages for _, pages in allowed if here in pages), {}),
        "here": here,
    }
