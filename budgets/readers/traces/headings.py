"""The heading of each column, gathered from the rows above a table."""

import re

from budgets.readers.traces import settings, words
from budgets.readers.traces.rows import NumberRow
from budgets.readers.traces.tables import NumberTable
from budgets.readers.traces.units import any_unit, unit_in

_ROWS_SEARCHED = 15


def find_headings(table: NumberTable) -> tuple[dict[int, str], list[NumberRow]]:
    """The headings by column, and the rows above that are not headings."""
    rows = [row for row in table.above[-_ROWS_SEARCHED:] if re.search(r"[^\W_]|[%°±]", row.text)]
    cells = [_aligned(row, table) for row in rows]
    main = _main_row(table, rows, cells)
    if main is None:
        return {}, table.above
    taken = [main]
    for index in range(main + 1, len(rows)):
        if _continues(table, rows[index], cells[index]):
            taken.append(index)
    while (
        taken[0]
        and len(taken) < 4
        and _spans(table, rows[taken[0] - 1], cells[taken[0] - 1], cells[taken[0]])
    ):
        taken.insert(0, taken[0] - 1)
    stack = [cells[index] for index in taken]
    for upper, lower in zip(stack[-2::-1], stack[:0:-1], strict=True):
        _spread(upper, lower)
    headings = {
        column: " ".join(" ".join(row[column] for row in stack if column in row).split())
        for column in sorted(set().union(*stack))
    }
    headings = {column: headings.get(column, "") for column in table.numeric} | headings
    lines = {rows[index].line for index in taken}
    return headings, [row for row in table.above if row.line not in lines]


def _aligned(row: NumberRow, table: NumberTable) -> dict[int, str]:
    texts = list(row.cells)
    width = table.values.shape[1]
    if table.spaced or (len(texts) == 1 and len(table.numeric) > 1):
        texts = _parted(row.raw or row.text, width)
        if len(texts) == 1 and table.signed:
            texts = _parted(row.raw or row.text, width - 1)
    else:  # a setting beside the headings
        texts = [
            "" if index in row.numbers and index - 1 not in table.numeric else text
            for index, text in enumerate(texts)
        ]
    if len(texts) > width and re.fullmatch(r"[#!%]+|\w+\s*[=:]", texts[0]):
        texts = texts[1:]
    if texts:
        texts[0] = re.sub(r"^[#!%/]+\s*(?:DATA\s+)?(?=\S)", "", texts[0])
    has_unit_cells = any(any_unit(cell) for cell in table.first_row.cells)
    if has_unit_cells and all(texts) and len(texts) == len(table.numeric):
        return dict(zip(table.numeric, texts, strict=True))
    return {index: text[:200] for index, text in enumerate(texts) if text}


def _parted(line: str, width: int) -> list[str]:
    """Headings that spaces part, though spaces also stand within them."""
    line = line[:2000].strip().lstrip("#!% ")
    single = line.split()
    with_units: list[str] = []
    closed_by_units: list[str] = []
    is_closed = True
    for word in single:
        belongs = (
            word[0] in "([/"
            or word == "in"
            or any_unit(word)
            or (with_units and with_units[-1].count("(") > with_units[-1].count(")"))
        )
        if with_units and belongs:
            with_units[-1] += f" {word}"
        else:
            with_units.append(word)
        if is_closed and not (belongs and closed_by_units):
            closed_by_units.append(word)
        else:
            closed_by_units[-1] += f" {word}"
        is_closed = bool(any_unit(word) or re.search(r"[)\]]$|/[kMG]?Hz$", word))
    quoted = re.findall(r'"([^"]*)"', line)
    ways = [
        quoted,
        re.split(r"\s*\t\s*|\s{2,}", line),
        re.split(r"\s*[,;]\s*", line),
        with_units,
        closed_by_units,
        single,
    ]
    if all(map(any_unit, single)):
        ways.insert(0, single)
    for way in ways:
        if len(way) == width and (
            way is not single or not any(map(any_unit, single)) or all(map(any_unit, single))
        ):
            has_units = all(unit_in(each)[0] for each in way)
            names_it = any(words.names_frequency(each, alone=True) for each in way[: 1 + (width > 2)])
            return way if way is ways[1] or has_units or names_it else [line]
    if (
        width == 2
        and len(with_units) > 2
        and words.names_frequency(with_units[0], alone=True)
        and not re.search(r"\d|range", line)
    ):
        return [with_units[0], " ".join(with_units[1:])]
    return [line]


def _over_numbers(table: NumberTable, cells: dict[int, str]) -> list[str]:
    return [cells[column] for column in table.numeric if column in cells]


def _main_row(table: NumberTable, rows: list[NumberRow], cells: list[dict[int, str]]) -> int | None:
    """The row that names the frequency; failing that, the last row if it has the shape of headings."""
    for index in reversed(range(len(rows))):
        row, texts = rows[index], _over_numbers(table, cells[index])
        near = all(
            _continues(table, *each) for each in zip(rows[index + 1 :], cells[index + 1 :], strict=True)
        )
        if len(cells[index]) < 2 or (settings.is_setting(row) and not re.match(r"(?i)names?\s*=", row.text)):
            continue
        has_numbers = not table.spaced and any(
            column in row.numbers and column in cells[index] for column in table.numeric
        )
        if has_numbers and not (near and len(row.numbers) > 1):
            continue
        if any(words.names_frequency(text, alone=has_numbers or not near) for text in texts):
            is_units = any(map(any_unit, texts))
            for upper in range(max(index - 3, 0), index) if is_units else ():
                names = _over_numbers(table, cells[upper])
                is_named = any(words.names_frequency(name, alone=True) for name in names)
                if (
                    is_named
                    and len(names) > 1
                    and not rows[upper].numbers
                    and not settings.is_setting(rows[upper])
                ):
                    return upper
            return index
    if rows and not rows[-1].numbers and not settings.is_setting(rows[-1]):
        needed = min(2, len(table.numeric))
        if len(_over_numbers(table, cells[-1])) >= needed or any(map(any_unit, cells[-1].values())):
            return len(rows) - 1
    return None


def _continues(table: NumberTable, row: NumberRow, cells: dict[int, str]) -> bool:
    """Whether a row below the main one adds units or sub-headings."""
    texts = _over_numbers(table, cells)
    if not texts or (settings.is_setting(row) and not re.match(r"(?i)units?\s*=?\t", row.text)):
        return False
    if any(any_unit(text) is not None for text in texts) and not row.numbers:
        return table.numeric[0] not in cells or any_unit(texts[0]) is not None
    return table.numeric[0] not in cells or (
        len(texts) > 1 and not row.numbers and row.line + 2 >= table.first_row.line
    )


def _spans(table: NumberTable, row: NumberRow, cells: dict[int, str], below: dict[int, str]) -> bool:
    """Whether a row above the headings belongs to them, as names over units or classes over detectors."""
    texts = _over_numbers(table, cells)
    if not texts or settings.is_setting(row):
        return False
    under = _over_numbers(table, below)
    if any(any_unit(text) for text in under) and len(texts) > 1:
        return not row.numbers
    repeats = len(set(under)) < len(under)
    return (min(cells) > table.numeric[0] and (repeats or len(texts) > 1)) or (
        repeats and len(texts) > 1 and not row.numbers
    )


def _spread(upper: dict[int, str], lower: dict[int, str]) -> None:
    """A merged cell is saved in its first column only."""
    for column in sorted(lower):
        before = upper.get(column - 1)
        if (
            column not in upper
            and before
            and (
                not words.names_frequency(before)
                or words.says(words.TO, lower[column])
                or words.names_frequency(lower[column])
            )
        ):
            upper[column] = before
