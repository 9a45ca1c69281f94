"""Turns HTML into PDF/A-3b, job after job, as a program of its own. It ends when its input does.

It imports nothing of emclab. WeasyPrint is slow, holds much memory and is not thread-safe.
"""

import gc
import os
import pickle
import sys
from functools import cache, lru_cache
from pathlib import Path
from xml.sax.saxutils import escape

from weasyprint import CSS, HTML, Attachment
from weasyprint.text.ffi import ffi, fontconfig, pangoft2
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher

# The default fetcher would read local files and the network.
_FETCHER = URLFetcher(allowed_protocols={"data"})
# The shipped files get a family of their own, so that no installed version of them is taken in their place.
_FAMILY = "Source Sans 3 emclab"
_FONT_RULES = """<fontconfig>
  <match target="scan">
    <test name="file" compare="contains"><string>{folder}</string></test>
    <edit name="family" mode="prepend"><string>{family}</string></edit>
  </match>
</fontconfig>"""
# After it come the fonts that the image has, and then whatever else is installed.
_FAMILIES = f"'{_FAMILY}','Noto Sans CJK JP','Loma'"


@cache
def _fonts(folder: str) -> FontConfiguration:
    """Load the shipped fonts where they lie. @font-face would leave copies when the process is killed."""
    fonts, rules = FontConfiguration(), _FONT_RULES.format(folder=escape(folder), family=_FAMILY)
    fontconfig.FcConfigParseAndLoadFromMemory(fonts._config, rules.encode(), True)
    files = sorted(Path(folder).glob("*.ttf"))
    if not (files and all(fontconfig.FcConfigAppFontAddFile(fonts._config, bytes(each)) for each in files)):
        raise RuntimeError(f"The fonts in {folder} are missing or damaged. Install emclab again.")
    pangoft2.pango_fc_font_map_config_changed(ffi.cast("PangoFcFontMap *", fonts.font_map))
    return fonts


@lru_cache(maxsize=16)
def _style_sheet(text: str) -> CSS:
    return CSS(string=text, url_fetcher=_FETCHER)


def _typeset(
    html: str, attachments: list[tuple[str, str, str, str]], styles: list[str], font_folder: str
) -> tuple[bytes, str]:
    """Return the PDF, and the characters in it that no font has."""
    # No style sheet reaches into a drawing.
    html = html.replace("<svg ", f'<svg font-family="{_FAMILIES}" ')
    styles = [*styles, f"html {{ font-family: {_FAMILIES} }}"]
    document = HTML(string=html, url_fetcher=_FETCHER).render(
        _fonts(font_folder), stylesheets=list(map(_style_sheet, styles)), pdf_variant="pdf/a-3b"
    )
    pdf = document.write_pdf(
        pdf_variant="pdf/a-3b",
        attachments=[
            Attachment(string=text.encode(), name=name, description=description, relationship=relation)
            for name, description, relation, text in attachments
        ],
    )
    return pdf, "".join({chr(code): None for font in document.fonts.values() for code in font.missing})


def main() -> None:
    if hasattr(os, "nice"):
        os.nice(int(sys.argv[1]))
    # The collector would walk the growing tree of boxes again and again.
    gc.disable()
    while True:
        answer: tuple[bytes, str] | OSError
        try:
            job = pickle.load(sys.stdin.buffer)
        except (EOFError, KeyboardInterrupt):
            return
        try:
            fonts_are_old = bool(_fonts.cache_info().currsize)
            answer = _typeset(*job)
            if answer[1] and fonts_are_old:
                # A font that has the characters may have been installed meanwhile.
                _fonts.cache_clear()
                answer = _typeset(*job)
        except OSError as error:  # such as a full disk, which the server explains
            answer = error
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()
        gc.collect()


if __name__ == "__main__":
    main()
