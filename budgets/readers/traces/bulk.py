"""Long runs of like lines, read by NumPy instead of cell by cell."""

import io

import numpy as np

from budgets.readers.files.text import SPACES
from budgets.readers.traces.rows import NumberRow
from budgets.readers.traces.trace_file import Floats

# What a number's first byte becomes in a frame. The text itself has been cleared of NUL.
_NUMBER_STARTS = b"\0"


def read_like(
    model: bytes, row: NumberRow, chunk: bytes, separator: str, mark: str, free: set[int]
) -> tuple[Floats, int] | None:
    """The numbers of the chunk's first lines that are like `model`, and those lines' length in bytes.

    Lines are alike if they differ only in their numbers, so a changed unit or a stray letter ends the run.
    The model, which was read cell by cell as `row`, is read again here and must agree.
    """
    if any(number.to or number.plus_minus for number in row.numbers.values()) or "−" in row.text:
        return None
    if mark == separator:
        return None
    numerals = b"0123456789+-eE" + mark.encode()
    padding = b" \t" if separator == SPACES else b" "
    frame = _frame(model, _numerals_only(model, numerals), numerals + padding)
    if b"." in frame or (b"," in frame and separator != ","):
        return None
    text = model + chunk
    is_plain = mark == "." and frame == separator.encode().join([_NUMBER_STARTS] * len(row.numbers)) + b"\n"
    run = _load_plain(text, frame, numerals, separator) if is_plain else None
    run = run or _load_framed(text, frame, numerals, padding, row, separator, free)
    if run is None:
        return None
    numbers, length = run
    if numbers[0].tolist() != [each.value for each in row.numbers.values()] or not np.isfinite(numbers).all():
        return None
    return numbers[1:], length - len(model)


def _load_plain(text: bytes, frame: bytes, numerals: bytes, separator: str) -> tuple[Floats, int] | None:
    """Read lines of nothing but numbers and separators. They need no frames: NumPy refuses an empty cell."""
    between, line = text.translate(None, numerals), frame.replace(_NUMBER_STARTS, b"")
    count = len(between) // len(line)
    if separator == SPACES or between != line * count:
        return None
    one_line = text[:-1].replace(b"\n", separator.encode()).decode()
    try:
        return np.loadtxt([one_line], delimiter=separator, comments=None).reshape(count, len(line)), len(text)
    except ValueError:
        return None


def _load_framed(
    text: bytes, frame: bytes, numerals: bytes, padding: bytes, row: NumberRow, separator: str, free: set[int]
) -> tuple[Floats, int] | None:
    """Read the first lines that have this frame, if there is one besides the model."""
    bare = _numerals_only(text, numerals)
    count, length = _like_lines(text, _frame(text, bare, numerals + padding), frame)
    if count < 2:
        return None
    try:
        if frame.count(_NUMBER_STARTS) == len(row.numbers):
            # The frames have shown where each number stands, and NumPy is fastest on one long line.
            return np.loadtxt([bare[:length].decode()], comments=None).reshape(count, -1), length
        return _load_by_cell(text[:length], numerals, row, separator, free), length
    except ValueError:
        return None


def _numerals_only(text: bytes, numerals: bytes, kept: bytes = b"") -> bytes:
    """Return the text with decimal points, and with spaces in place of all other bytes but those kept."""
    table = bytearray(b" " * 256)
    for byte, plain in zip(numerals + kept, numerals.replace(b",", b".") + kept, strict=True):
        table[byte] = plain
    return text.translate(table)


def _frame(text: bytes, bare: bytes, dropped: bytes) -> bytes:
    """Return what stands around the numbers, with one mark in the place of each."""
    is_kept = np.frombuffer(bare, np.uint8) == ord(" ")
    is_kept[1:] |= ~is_kept[:-1]
    return (np.frombuffer(text, np.uint8) * is_kept).tobytes().translate(None, dropped)


def _like_lines(text: bytes, frames: bytes, frame: bytes) -> tuple[int, int]:
    """Count the first lines that have this frame, and their bytes."""
    count = len(frames) // len(frame)
    if frames == frame * count:
        return count, len(text)
    same = np.frombuffer(frames, np.uint8, count * len(frame)) == np.frombuffer(frame * count, np.uint8)
    count = count if same.all() else int(same.argmin()) // len(frame)
    return count, len(text) - len(text.split(b"\n", count)[-1])


def _load_by_cell(text: bytes, numerals: bytes, row: NumberRow, separator: str, free: set[int]) -> Floats:
    """Read lines whose text cells hold numerals too, as “L1”, “Peak” and a time of day do."""
    if separator == SPACES:
        raise ValueError("spaces do not show which numerals are text")
    text = _numerals_only(text, numerals, kept=f"{separator}\n".encode())
    cells = text[: text.index(b"\n")].split(separator.encode())
    # One byte more than the model's cell shows a number in a place where the model has none.
    layout = [
        (str(index), "f8" if index in row.numbers else f"S{len(cell) + 1}")
        for index, cell in enumerate(cells)
    ]
    records = np.loadtxt(io.BytesIO(text), layout, delimiter=separator, comments=None, encoding="ascii")
    for name, kind in layout:
        if kind != "f8" and int(name) not in free and (records[name] != records[name][0]).any():
            raise ValueError("a cell that holds no number differs")
    return np.column_stack([records[str(index)] for index in row.numbers])
