"""Turns a PDF on standard input into its words, or a picture of a page, as a program of its own.

A small PDF can unpack to any size or draw for ever, and a damaged one can abort the library that draws it.
This imports nothing of emclab, so that it starts quickly.
"""

import contextlib
import io
import json
import sys
from typing import Any

import pypdfium2

MAX_MEMORY_BYTES = 2_000_000_000
MAX_WORDS_ON_PAGE = 10_000
PICTURE_PIXELS = 1600


def _is_level(upright: bool, matrix: list[float]) -> bool:
    along, across = matrix[:2]
    return bool(upright and abs(across) <= 0.05 * along)


def _page(page: Any) -> dict[str, object]:
    from pdfplumber.utils import extract_words

    # Bold type is sometimes made by printing a character twice, which would turn 1.2 into 11..22.
    level, printed, turned_digits = [], set[tuple[str, int, int]](), 0
    for each in page.chars:
        text, x, y = each["text"], round(2 * each["x0"]), round(2 * each["top"])
        if not _is_level(each["upright"], each["matrix"]):
            turned_digits += text.isdigit()
        elif not any((text, x + dx, y + dy) in printed for dx in (-1, 0, 1) for dy in (-1, 0, 1)):
            printed.add((text, x, y))
            level.append(each | {"size": round(each["size"], 1)})
    # Parting words by size keeps a footnote's raised digit out of the number before it.
    words = extract_words(level, x_tolerance_ratio=0.15, extra_attrs=["size"])
    if len(words) > MAX_WORDS_ON_PAGE:
        raise MemoryError
    answer = {
        "words": [[each["text"], each["x0"], each["x1"], each["top"], each["bottom"]] for each in words],
        "rules": [[each["x0"], each["top"], each["bottom"]] for each in page.vertical_edges[:20_000]],
        "turned_digits": turned_digits,
        "pictured": sum(each["width"] * each["height"] for each in page.images) / (page.width * page.height),
    }
    page.close()
    return answer


def _words(content: bytes, max_pages: int) -> object:
    if len(pypdfium2.PdfDocument(content)) > max_pages:
        return "too-many-pages"
    import pdfplumber

    with pdfplumber.open(io.BytesIO(content)) as document:
        if len(document.pages) > max_pages:
            return "too-many-pages"
        return [_page(page) for page in document.pages]


def _picture(content: bytes, number: int) -> bytes:
    page, picture = pypdfium2.PdfDocument(content)[number - 1], io.BytesIO()
    page.render(scale=PICTURE_PIXELS / max(page.get_size())).to_pil().save(picture, "PNG")
    return picture.getvalue()


def main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    job, number, content = sys.argv[1], int(sys.argv[2]), sys.stdin.buffer.read()
    try:
        answer = (
            _picture(content, number) if job == "picture" else json.dumps(_words(content, number)).encode()
        )
    except MemoryError:
        answer = b'"too-large"'
    except pypdfium2.PdfiumError as error:
        if error.err_code != pypdfium2.raw.FPDF_ERR_PASSWORD:
            raise
        answer = b'"password"'
    sys.stdout.buffer.write(answer)


if __name__ == "__main__":
    main()
