"""Long runs of like lines, read by NumPy instead of cell by cell."""

import io

import numpy as np

from budgets.readers.files.text import SPACES
from budgets.readers.traces.rows import NumberRow
from budgets.readers.traces.trace_file import Floats


def read_like(
    model: bytes, row: NumberRow, chunk: bytes, separator: str, mark: str, free: set[int]
) -> tuple[Floats, int] | None:
    """The numbers of the chunk's first lines that are like `model`, and those lines' length in bytes.

    Lines are alike if they are the same without their numbers, so a changed unit or a stray letter ends
    the run. The model, which was read cell by cell as `row`, is read again here and must agree.
    """
    if any(number.to or number.plus_minus for number in row.numbers.values()) or "−" in row.text:
        return None
    if mark == separator:
        return None
    numerals = b"0123456789+-eE " + mark.encode() + (b"\t" if separator == SPACES else b"")
    frame = model.translate(None, numerals)
    if b"." in frame or (b"," in frame and separator != ","):
        return None
    count, chunk = _like_lines(chunk, frame, numerals)
    if not count:
        return None
    text = model + chunk
    letters = bytes(set(frame) - {ord("\n"), ord(separator)})
    if letters or mark == ",":
        comma = b"," if mark == "," else b""
        text = text.translate(bytes.maketrans(letters + comma, b" " * len(letters) + b"." * len(comma)))
    try:
        numbers = _load(text, row, separator, free)
    except ValueError:
        return None
    expected = [number.value for number in row.numbers.values()]
    if len(numbers) != count + 1 or numbers[0].tolist() != expected or not np.isfinite(numbers).all():
        return None
    return numbers[1:], len(chunk)


def _like_lines(chunk: bytes, frame: bytes, numerals: bytes) -> tuple[int, bytes]:
    frames = chunk.translate(None, numerals)
    count = len(frames) // len(frame)
    if frames == frame * count:
        return count, chunk
    same = np.frombuffer(frames, np.uint8, count * len(frame)) == np.frombuffer(frame * count, np.uint8)
    count = count if same.all() else int(same.argmin()) // len(frame)
    return count, chunk[: len(chunk) - len(chunk.split(b"\n", count)[-1])]


def _load(text: bytes, row: NumberRow, separator: str, free: set[int]) -> Floats:
    cells = text[: text.index(b"\n")].split(separator.encode())
    delimiter = None if separator == SPACES else separator
    if separator == SPACES or len(cells) == len(row.numbers):
        if not text.strip():
            raise ValueError("no numbers")
        return np.loadtxt(io.BytesIO(text), delimiter=delimiter, comments=None, ndmin=2, encoding="ascii")
    # One byte more than the model's cell shows a number in a place where the model has none.
    layout = [
        (str(index), "f8" if index in row.numbers else f"S{len(cell) + 1}")
        for index, cell in enumerate(cells)
    ]
    records = np.loadtxt(io.BytesIO(text), layout, delimiter=delimiter, comments=None, encoding="ascii")
    for name, kind in layout:
        if kind != "f8" and int(name) not in free and (records[name] != records[name][0]).any():
            raise ValueError("a cell that holds no number differs")
    return np.column_stack([records[str(index)] for index in row.numbers])
