"""One Markdown file as HTML for the site, and as plain text under each of its headings."""

import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from django.urls import reverse
from django.utils.html import escape, format_html
from markdown_it import MarkdownIt
from markdown_it.renderer import RendererHTML
from markdown_it.token import Token
from markdown_it.utils import EnvType, OptionsDict

from emclab.manual.files import MANUAL_DIR, attached_files, page_url

# One letter with its subscript, as in U_lab, δV_sw, u_c² and Σ_{i<j}.
_SYMBOL = re.compile(r"(?<![\w.])([δΔ]?[^\W\d_])_(?:([A-Za-z]+)|\{([^}]+)\})")


@dataclass
class Passage:
    """A heading and what follows it, up to the next heading of any level."""

    level: int
    heading: str
    anchor: str
    text: str = ""


def _set_symbols(text: str) -> str:
    return _SYMBOL.sub(r"<i>\1</i><sub>\2\3</sub>", escape(text)).replace("<i>Σ</i>", "Σ")


def _plain(inline: Token) -> str:
    words = (each for each in inline.children or () if each.type != "image")
    return "".join(" " if each.type == "softbreak" else each.content for each in words)


def _anchor(heading: str, taken: Sequence[str]) -> str:
    """Follow GitHub, so that one link serves in the repository and on the site."""
    anchor = stem = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
    repeats = 0
    while anchor in taken:
        repeats += 1
        anchor = f"{stem}-{repeats}"
    return anchor


def _site_url(target: str) -> str | None:
    """Return where a link leads on the site, or None for a file that only the repository has."""
    parts = urlsplit(target)
    if parts.scheme or not parts.path:
        return target
    if parts.path in attached_files():
        return reverse("manual-file", args=parts.path.split("/"))
    if re.fullmatch(r"[\w-]+\.md", parts.path):
        return page_url(Path(parts.path).stem) + (f"#{parts.fragment}" if parts.fragment else "")
    return None


class _SiteRenderer(RendererHTML):
    """Each method writes the kind of token that it is named after."""

    def text(self, tokens: Sequence[Token], idx: int, options: OptionsDict, env: EnvType) -> str:
        return _set_symbols(tokens[idx].content)

    def link_open(self, tokens: Sequence[Token], idx: int, options: OptionsDict, env: EnvType) -> str:
        url = _site_url(str(tokens[idx].attrs["href"]))
        return format_html('<a href="{}">', url) if url else "<a>"

    def image(self, tokens: Sequence[Token], idx: int, options: OptionsDict, env: EnvType) -> str:
        source, description = str(tokens[idx].attrs["src"]), tokens[idx].content
        if source not in attached_files():
            return escape(description)
        # With its size known, a picture that loads late does not push away the heading that was asked for.
        with (MANUAL_DIR / source).open("rb") as png:
            width, height = struct.unpack(">II", png.read(24)[16:])
        return format_html(
            '<a href="{0}"><img src="{0}" alt="{1}" width="{2}" height="{3}"></a>',
            *(_site_url(source), description, width, height),
        )

    def fence(self, tokens: Sequence[Token], idx: int, options: OptionsDict, env: EnvType) -> str:
        return format_html('<pre tabindex="0"><code>{}</code></pre>\n', tokens[idx].content)

    def table_open(self, tokens: Sequence[Token], idx: int, options: OptionsDict, env: EnvType) -> str:
        return '<div class="scroll" tabindex="0"><table class="data">\n'

    def table_close(self, tokens: Sequence[Token], idx: int, options: OptionsDict, env: EnvType) -> str:
        return "</table></div>\n"


_MARKDOWN = MarkdownIt("commonmark", {"html": False}, renderer_cls=_SiteRenderer).enable("table")


def render(source: str) -> tuple[str, list[Passage]]:
    """Return the HTML and the passages of a page that starts with its title."""
    tokens = _MARKDOWN.parse(source)
    passages: list[Passage] = []
    for place, token in enumerate(tokens):
        # A column's alignment would be an inline style, which the site's policy forbids.
        if str(token.attrs.pop("style", "")).endswith("right"):
            token.attrSet("class", "num")
        if token.type == "heading_open":
            heading = _plain(tokens[place + 1])
            anchor = _anchor(heading, [each.anchor for each in passages])
            token.attrSet("id", anchor)
            passages.append(Passage(int(token.tag[1]), heading, anchor))
        elif token.type in ("inline", "fence") and tokens[place - 1].type != "heading_open":
            words = _plain(token) if token.type == "inline" else token.content
            passages[-1].text = " ".join([passages[-1].text, *words.split()]).lstrip()
    return _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}), passages
