"""The site's sections, which of them a page belongs to, and its icons."""

from typing import NamedTuple

from django import template
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html

from emclab.manual.topics import help_url

register = template.Library()

# Each section's name and icon, what a user must be able to do, and its pages. The first opens the section.
SECTIONS = (
    ("Home", "house", "is_active", {"home": "Home"}),
    (
        "Scope",
        "target",
        "can_read",
        {"scope-entries": "Tests", "scope-questions": "Questions", "uncertainty-table": "Table for reports"},
    ),
    (
        "Budgets",
        "calculator",
        "can_read",
        {
            "budget-list": "All budgets",
            "budget-review": "Review",
            "catalogue": "Catalogue",
            "toolbox": "Toolbox",
        },
    ),
    ("Equipment", "cpu", "can_read", {"instrument-list": "Instruments", "setup-list": "Set-ups"}),
    (
        "Compliance",
        "scale",
        "can_read",
        {"assessment-list": "Assessments", "statement-list": "Statements", "limit-list": "Limit lines"},
    ),
    (
        "Audit",
        "clipboard-check",
        "can_read",
        {"assessor": "For the assessor", "scope": "Summary", "history": "History"},
    ),
    (
        "Settings",
        "settings",
        "can_manage",
        {"laboratory": "Laboratory", "users": "Users", "tokens": "Tokens"},
    ),
    ("Manual", "book-open", "is_active", {"manual": "Manual"}),
)
# Pages whose address does not start with that of the list they belong to.
BELONGS_TO = {"/certificates/": "instrument-list", "/new-setup/": "setup-list"}


class MenuSection(NamedTuple):
    title: str
    icon: str
    url: str
    pages: dict[str, str]
    is_open: bool


@register.simple_tag(takes_context=True)
def place_in_site(context: template.Context) -> dict[str, object]:
    # The page for a server error is rendered without its request.
    if (request := context.get("request")) is None:
        return {"help_url": help_url(None)}
    path = next(
        (reverse(name) for start, name in BELONGS_TO.items() if request.path.startswith(start)), request.path
    )
    allowed = [
        (title, icon, {reverse(name): label for name, label in pages.items()})
        for title, icon, ability, pages in SECTIONS
        if getattr(request.user, ability, False)
    ]
    above = (
        url for *_, pages in allowed for url in pages if path == url or (url != "/" and path.startswith(url))
    )
    here = max(above, key=len, default="")
    sections = [
        MenuSection(title, icon, next(iter(pages)), pages, here in pages) for title, icon, pages in allowed
    ]
    steps = [
        step
        for each in sections
        if each.is_open
        for step in ((each.title, each.url), (each.pages[here], here))
    ]
    return {
        "user": request.user,
        "sections": sections,
        "here": here,
        "trail": list(dict.fromkeys(steps)),
        "help_url": help_url(request.resolver_match.url_name if request.resolver_match else None),
    }


@register.simple_tag
def icon(name: str) -> str:
    """An icon only decorates, so the words beside it must say it all."""
    sprite = static("vendor/lucide/icons.svg")
    return format_html('<svg class="icon" aria-hidden="true"><use href="{}#{}"></use></svg>', sprite, name)
