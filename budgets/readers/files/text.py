"""A text file's encoding, line ends and separator, all found from its content."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from budgets.readers.errors import ReadError
from budgets.readers.files import formats
from budgets.readers.files.cells import plain

SPACES = " "
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "spaces": SPACES}
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "windows-1252": "Western (Windows-1252)",
    "windows-1250": "Central European (Windows-1250)",
    "windows-1251": "Cyrillic (Windows-1251)",
    "windows-1253": "Greek (Windows-1253)",
    "windows-1254": "Turkish (Windows-1254)",
    "windows-1257": "Baltic (Windows-1257)",
    "cp850": "DOS (code page 850)",
    "mac-roman": "Mac Roman",
    "shift-jis": "Japanese (Shift JIS)",
    "gb18030": "Chinese (GB 18030)",
    "big5": "Chinese (Big5)",
    "euc-kr": "Korean (EUC-KR)",
}
MAX_LINE_BYTES = 1_000_000

_PIECE_BYTES = 1 << 18
_FULL_FIT = 2
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb'"?sep=([\t;,|])"?\n', re.IGNORECASE)
_NUMBER = re.compile(
    r"[±+-]? ?[.,]?\d[\d.,']*(?: \d{3}(?!\d)[\d.,]*)*(?:[eE][+-]?\d+)?(?: ?[^\d\s,;|]{1,9})?"
)
_RUN_TOGETHER = re.compile(r"[\t;|]|^[\d.,eE+-]+,$|^[\d.eE+-]+ +[+-]?(?!\d{3}\b)[\d.]+$|\d\.\d+,[+-]?\d+\.\d")


def normalised(content: bytes) -> bytes:
    """The text in an encoding that keeps ASCII, with LF line ends and no NUL. Large files stay bytes."""
    if encoding := _wide_encoding(content):
        try:
            content = content.decode(encoding).encode()
        except UnicodeError:
            raise ReadError(f"The file starts as {encoding.upper()} text but is damaged.") from None
    while content.startswith(codecs.BOM_UTF8):
        content = content[3:]
    formats.refuse_other_than_text(content)
    if b"\0" in content:
        content = content.replace(b"\0", b"")
    if b"\r" in content:
        content = _with_line_feeds(content)
    if not re.search(rb"[^\s\x1a]", content):
        raise ReadError("The file is empty.")
    return content.removesuffix(b"\x1a")


def _with_line_feeds(content: bytes) -> bytes:
    # Deleting one byte is several times faster than replacing two.
    is_crlf = not content.endswith(b"\r") and not any(
        ((piece[:-1] == ord("\r")) & (piece[1:] != ord("\n"))).any() for piece in _pieces(content, overlap=1)
    )
    if is_crlf:
        return content.replace(b"\r", b"")
    return content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def count_lines(content: bytes) -> int:
    return sum(int(np.count_nonzero(piece == ord("\n"))) for piece in _pieces(content))


def _pieces(content: bytes, overlap: int = 0) -> Iterator[NDArray[np.uint8]]:
    """Yield the bytes in arrays that are small enough to stay in the processor's cache."""
    whole = np.frombuffer(content, np.uint8)
    return (whole[start : start + _PIECE_BYTES + overlap] for start in range(0, len(whole), _PIECE_BYTES))


def transcoded(content: bytes, encoding: str) -> bytes:
    """Return as UTF-8 a text whose encoding the user has named."""
    if encoding == "utf-8":
        return content.decode(errors="replace").encode()
    try:
        return content.decode((encoding == "utf-16" and _wide_encoding(content)) or encoding).encode()
    except UnicodeError:
        raise ReadError(f"The file is not text in {ENCODINGS[encoding]}.", field="encoding") from None


def mended(content: bytes) -> bytes:
    """Read the stray bytes of a UTF-8 text as Windows-1252, so that they do not garble their lines."""
    if content.isascii():
        return content
    try:
        content.decode()
    except UnicodeDecodeError:
        whole = content.decode(errors="ignore")
        # In a code page, the few letters that happen to form a UTF-8 sequence are outnumbered.
        if 2 * (len(whole) - len(whole.encode("ascii", "ignore"))) >= len(content) - len(whole.encode()):
            escaped = content.decode(errors="surrogateescape")
            return re.sub(
                "[\udc80-\udcff]", lambda stray: decoded(bytes([ord(stray[0]) & 255])), escaped
            ).encode()
    return content


def seems_garbled(content: bytes) -> bool:
    """Tell whether a normalised text, taken as Windows-1252, has the accents that other alphabets give."""
    runs = re.finditer(rb"[\x80-\xff]{4,}|(?<=[A-Za-z])[\x9f\xb3\xb9\xbf](?=[a-z]{2})", mended(content))
    return any(run[0].decode(errors="ignore").encode() != run[0] for run in islice(runs, 100))


def lines(content: bytes) -> Iterator[str]:
    return map(decoded, io.BytesIO(content))


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2], content[1:400:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and others.count(0) < 0.1 * len(others):
            return encoding
    return None


def decoded(line: bytes) -> str:
    try:
        return line.decode().replace("\ufeff", "")
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        if '"' in line:
            return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
        return re.findall(r"[^ \t]+", line.strip())
    if '"' in line:
        try:
            return [
                cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            ]
        except csv.Error:
            pass
    return [cell.strip() for cell in line.split(separator)]


def next_row(text: bytes, start: int, separator: str) -> tuple[str, int]:
    """The row that begins at `start`, and where the next begins. A quoted cell may hold line breaks."""
    end = _line_end(text, start)
    if text.count(b'"', start, end) % 2:
        mark = re.escape(separator.encode())
        opened = re.search(rb'(?:^|%b) *"(?:[^"]|"")*$' % mark, text[start:end][-25_000:])
        closed = re.compile(rb'(?:[^"]|""){0,25000}+" *(?=%b|\n|$)' % mark)
        while opened and (rest := closed.match(text, end)):
            end = _line_end(text, rest.end())
            if not text.count(b'"', rest.end(), end) % 2 or end - start > 50_000:
                break
    return decoded(text[start:end]), end + 1


def _line_end(text: bytes, start: int) -> int:
    end = text.find(b"\n", start)
    end = len(text) if end < 0 else end
    if end - start > MAX_LINE_BYTES:
        line = text.count(b"\n", 0, start) + 1
        raise ReadError(f"Line {line} is over {MAX_LINE_BYTES // 10**6} MB long, so this is not a table.")
    return end


def find_separator(text: bytes, *, has_names: bool = False) -> str:
    """The one that parts most lines into clean numbers; failing numbers, into cells."""
    if declared := _DECLARED.match(text):
        return declared[1].decode()
    lines = [plain(decoded(line[:600])) for line in _sample(text)]
    best = _best_fitting(lines)
    # The spaces within names part no cells where most lines have tabs.
    if has_names and best == SPACES and 2 * sum("\t" in line for line in lines) > sum(map(bool, lines)):
        best = "\t"
    if best == "\t" and _tabs_align(lines):
        return SPACES
    if best == "," and not any(
        re.match(r"[^;\t]*[a-df-z].*,|.*,.*[,.]|.*\..*,", line) and not re.search("[;\t]", line)
        for line in lines
    ):
        # One column of levels with decimal commas, under the sweep's settings.
        for line in lines:
            if setting := re.match(r"(?i)\W*(?:start|cent)[^;\t\d]*([;\t])", line):
                return setting[1]
    return best


def _best_fitting(lines: list[str]) -> str:
    """Return the first of those that fit best. Each is given up as soon as it cannot win."""
    best, least = "", float("inf")
    for separator in SEPARATORS.values():
        shortfall = 0.0
        for line in lines:
            if (shortfall := shortfall + _FULL_FIT - _fit(line, separator)) >= least:
                break
        if shortfall < least:
            best, least = separator, shortfall
    return best


def _tabs_align(lines: list[str]) -> bool:
    """Whether tabs pad the columns: all lines, headings too, have as many cells but not as many tabs."""
    rows = [line.split("\t") for line in lines if "\t" in line]
    numeric = {len(row) for row in rows if _NUMBER.fullmatch(row[0])}
    is_headed = any(not _NUMBER.fullmatch(row[0]) for row in rows)
    return is_headed and len(numeric) > 1 and len({sum(map(bool, row)) for row in rows}) == 1


def _sample(text: bytes) -> list[bytes]:
    if len(text) <= 12_000:
        return text.split(b"\n")
    starts = range(0, len(text), len(text) // 6)
    pieces = [text[start : start + 2000].split(b"\n")[bool(start) : -1] for start in starts]
    return [line for piece in (*pieces, text[-500:].split(b"\n")[1:]) for line in piece]


def _fit(line: str, separator: str) -> float:
    cells = split(line, separator) if separator in line or separator == SPACES else []
    if len(cells) < 2:
        return 0
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    if separator == SPACES and (";" in line or 2 * numbers < len(cells)):
        return 0
    if separator in ", " and '"' not in line and any(map(_RUN_TOGETHER.search, cells)):
        return 0
    return (0.5, 0.75, _FULL_FIT)[min(numbers, 2)]
