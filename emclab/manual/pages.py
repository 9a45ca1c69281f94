"""The manual's pages and its list of contents, read once."""

import re
from dataclasses import dataclass
from functools import cache

from django.utils.safestring import SafeString

from emclab.manual.files import INDEX, MANUAL_DIR, page_url


@dataclass(frozen=True)
class ManualSection:
    heading: str
    level: int
    url: str
    text: str


@dataclass(frozen=True)
class ManualPage:
    title: str
    url: str
    html: SafeString
    sections: list[ManualSection]


@cache
def manual_pages() -> dict[str, ManualPage]:
    """Return each page by the name of its file. A page's first section has its title."""
    # A server that nobody asks for the manual never loads the Markdown parser.
    from emclab.manual.rendering import render

    pages = {}
    for path in sorted(MANUAL_DIR.glob("*.md")):
        html, passages = render(path.read_text(encoding="utf-8"))
        url = page_url(path.stem)
        sections = [
            ManualSection(each.heading, each.level, f"{url}#{each.anchor}", each.text) for each in passages
        ]
        pages[path.stem] = ManualPage(sections[0].heading, url, SafeString(html), sections)
    return pages


@cache
def contents() -> dict[str, list[ManualPage]]:
    """Return the pages that the index lists under each of its headings, in its order."""
    index = (MANUAL_DIR / f"{INDEX}.md").read_text(encoding="utf-8")
    parts = {}
    for part in index.split("\n## ")[1:]:
        if names := re.findall(r"^(?:-|\d+\.) \[[^]]+\]\(([\w-]+)\.md\)", part, re.MULTILINE):
            parts[part.partition("\n")[0]] = [manual_pages()[name] for name in names]
    return parts
