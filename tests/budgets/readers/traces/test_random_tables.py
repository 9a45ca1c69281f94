"""Known tables in random layouts give the right numbers or a question, and nearly always the numbers."""

import random
from dataclasses import dataclass

import pytest

from budgets.readers import ReadError, ReadOptions, read_traces

TABLES = 500
UNKNOWN = ["Taajuus", "Arvo", "Wartosc", "Ertek", "Kanal", "Mereni", "Rivi", "Sarja", "Tila", "Olcum"]
# The unit, and a band that labs measure in it.
BANDS = [("Hz", 1.0, 150e3, 30e6), ("kHz", 1e3, 9, 30e3), ("MHz", 1e6, 30, 1000), ("MHz", 1e6, 200, 6000)]
# Here frequencies are no larger than levels, so their size does not give them away.
BANDS += [("kHz", 1e3, 9, 150)]


@dataclass
class Written:
    text: str
    options: dict[str, str]
    points: list[list[tuple[float, float]]]


def sweep(chance, count, low, high):
    inner = chance.sample(range(int(low) + 1, int(high)), count - 2)
    return [low, *sorted(inner), high]


def levels(chance, count):
    start = chance.uniform(-20, 60)
    if chance.random() < 0.3:
        return [round(start + row * 0.73 + chance.random() / 2, 2) for row in range(count)]
    return [round(start + chance.uniform(-9, 9), 2) for _ in range(count)]


def write(chance, kind):
    count, (hertz, scale, low, high) = chance.randint(4, 60), chance.choice(BANDS)
    unit = "dBµV" if kind == "scan" else "dB"
    style = chance.choices(["known", "units", "unknown", "none"], [3, 3, 3, 1])[0]
    names = iter(chance.sample(UNKNOWN, len(UNKNOWN)))

    def heading(known, stated=""):
        name = known if style == "known" else next(names)
        return f"{name} ({stated})" if stated and style in ("known", "units") else name

    frequencies = sweep(chance, count, low, high)
    axis = heading("Frequency", hertz)
    columns, points = [(axis, frequencies)], []
    for name in ["Alpha", "Beta"][: 1 if style == "none" else chance.randint(1, 2)]:
        values = levels(chance, count)
        columns.append((heading(name, unit), values))
        points.append([(each * scale, value) for each, value in zip(frequencies, values, strict=True)])
    is_alongside = chance.random() < 0.2
    if is_alongside:
        others, values = sweep(chance, count, low, high), levels(chance, count)
        columns += [("", [""] * count), (axis, others), (heading("Omega", unit), values)]
        points.append([(each * scale, value) for each, value in zip(others, values, strict=True)])
    else:
        chance.shuffle(columns)
    summed = {id(cells) for name, cells in columns if name}
    first = chance.randint(0, 1)
    for name, cells in [("No.", range(first, first + count)), ("Run", [1] * count)]:
        if chance.random() < 0.35:
            columns.insert(0 if is_alongside else chance.randint(0, len(columns)), (heading(name), cells))
    rows = [list(row) for row in zip(*(cells for _, cells in columns), strict=True)]
    if chance.random() < 0.25:
        rows.append([round(sum(cells), 2) if id(cells) in summed else "" for _, cells in columns])
    separator, mark = chance.choice([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")])
    lines = [separator.join(str(cell).replace(".", mark) for cell in row) for row in rows]
    if style != "none":
        lines.insert(0, separator.join(name for name, _ in columns))
    if chance.random() < 0.3:
        lines[:0] = ["Pracownia EMC", ""]
    options = {} if style in ("known", "units") else {"frequency_unit": hertz, "unit": unit}
    return Written("\n".join(lines), options, points)


@pytest.mark.parametrize("kind", ["calibration", "scan"])
def test_a_random_layout_gives_the_right_numbers_or_a_question(kind):
    right = 0
    for seed in range(TABLES):
        table = write(random.Random(f"{kind} {seed}"), kind)
        try:
            reading = read_traces(kind, table.text.encode(), options=ReadOptions.from_dict(table.options))
        except ReadError:
            continue
        found = [list(zip(each.frequency_hz, each.values, strict=True)) for each in reading.traces]
        assert sorted(found) == sorted(table.points), f"seed {seed}:\n{table.text}"
        right += 1
    print(f"{kind}: {right} of {TABLES} were read without a question")
    assert right >= 0.9 * TABLES
