import datetime
import io
import zipfile

import openpyxl
import pytest

from budgets.metrology import LimitError
from budgets.readers.files.grids import ReadError, cell_number, read_grids

ROWS = [["Größe", "Wert / dBµV", "k"], ["Kabel, lang", "0,5", "2"], ["AMN", None, "1"]]


def saved(workbook):
    workbook.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(("separator", "end"), [(";", "\r\n"), ("\t", "\r"), ("|", "\n")])
def test_text_is_read_in_any_usual_encoding_and_separator(encoding, separator, end):
    text = end.join(separator.join(cell or "" for cell in row) for row in ROWS)
    assert read_grids(text.encode(encoding))[0].rows == ROWS


def test_a_quoted_cell_keeps_its_separators_and_line_breaks():
    (grid,) = read_grids(b'Name,Note,a\n"Cable, 5 m","one\ntwo ""x""",1\n12" rod,,2\n')
    assert grid.rows[1:] == [["Cable, 5 m", 'one\ntwo "x"', "1"], ['12" rod', None, "2"]]


def test_a_workbook_keeps_places_and_names_formulas_with_no_value():
    workbook = openpyxl.Workbook()
    workbook.active["B2"], workbook.active["C2"], workbook.active["B3"] = 1, "=B2*2", "1,5"
    workbook.create_sheet("Dates")["A1"] = datetime.date(2026, 3, 4)
    first, second = read_grids(saved(workbook))
    assert [row[:2] for row in first.rows] == [[None, None], [None, 1.0], [None, "1,5"]]
    assert first.unstored_formulas == [(1, 2)]
    assert (second.name, second.rows) == ("Dates", [["2026-03-04"]])


def test_an_error_cell_is_not_an_empty_one():
    workbook = openpyxl.Workbook()
    workbook.active.append([1, "#DIV/0!", None, "#REF!"])
    assert read_grids(saved(workbook))[0].rows == [[1, "#DIV/0!", None, "#REF!"]]


def test_one_far_away_cell_is_refused():
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1048576"] = 1
    with pytest.raises(LimitError, match="far-away"):
        read_grids(saved(workbook))


def test_a_small_file_that_unpacks_to_a_huge_one_is_refused():
    with (
        zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("content.xml", "w") as member,
    ):
        for _ in range(41):
            member.write(bytes(10**7))
    with pytest.raises(LimitError, match="unpacked"):
        read_grids(file.getvalue())


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b" \n", "empty"), (b"%PDF-1.7", "PDF"), (b"PK\x03\x04cut", "damaged"), (bytes(range(256)), "neither")],
)
def test_what_is_no_table_is_named(content, cause):
    with pytest.raises(ReadError, match=cause):
        read_grids(content)


@pytest.mark.parametrize(
    ("cell", "decimal", "number"),
    [
        ("−1,5", None, -1.5),
        ("1,234", None, None),
        ("1,234", ",", 1.234),
        ("1,234", ".", 1234),
        ("1.234", ",", 1234),
        ("1.234,5", None, 1234.5),
        ("1\u00a0234.5", None, 1234.5),
        ("0,150", None, 0.15),
        ("+9.0E+003", None, 9000),
        ("nan", None, None),
        ("1e999", None, None),
        ("1_0", None, None),
        (None, None, None),
    ],
)
def test_a_cell_gives_its_number_or_none(cell, decimal, number):
    assert cell_number(cell, decimal) == number
