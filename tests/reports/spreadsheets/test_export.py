import csv
import io
import json
import math
import shutil
import statistics
import subprocess

import openpyxl
import pytest

from budgets.metrology import InputError, evaluate, parse_document
from budgets.services.budgets import workflow
from budgets.services.budgets.import_preview import preview_budget
from reports.spreadsheets.cells import Formula
from reports.spreadsheets.sheets import budget_sheets
from reports.spreadsheets.text import write_csv
from reports.spreadsheets.workbook import write_xlsx

needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")


def opened(sheets, **options):
    return openpyxl.load_workbook(io.BytesIO(write_xlsx(sheets, "")), **options)


def saved(book):
    """openpyxl drops every stored value, so whatever is found afterwards was calculated."""
    book.save(output := io.BytesIO())
    return output.getvalue()


def recalculated(books, folder):
    for name, book in books.items():
        (folder / f"{name}.xlsx").write_bytes(saved(book))
    command = [
        "soffice",
        f"-env:UserInstallation={(folder / 'profile').as_uri()}",
        "--headless",
        "--convert-to",
        "xlsx",
    ]
    subprocess.run(
        [*command, "--outdir", "out", *(f"{name}.xlsx" for name in books)],
        cwd=folder,
        check=True,
        capture_output=True,
    )
    return {name: (folder / "out" / f"{name}.xlsx").read_bytes() for name in books}


def cell(book, label, heading):
    sheet = book["Budget"]
    column = next(each.column for each in sheet[5] if each.value == heading)
    return sheet.cell(next(line[0].row for line in sheet if label in (line[0].value, line[1].value)), column)


def rounded(data):
    """A workbook keeps 15 digits."""
    return json.loads(json.dumps(data), parse_float=lambda text: float(f"{float(text):.13g}"))


def assert_imports_again(content, document, result):
    preview = preview_budget(content)
    assert (preview["problems"], preview["findings"], len(preview["budgets"])) == ([], [], 1)
    assert rounded(parse_document(preview["document"]).as_dict()) == rounded(document)
    if result:
        assert (preview["result"]["miu"], preview["warnings"]) == (pytest.approx(result["miu"]), [])


def test_every_csv_and_json_export_imports_again_unchanged(cases):
    for document, result, sheets in cases.values():
        assert_imports_again(write_csv(sheets), document, result)
        assert_imports_again(json.dumps(document).encode(), document, result)


@pytest.mark.parametrize(
    "name",
    [
        "cispr-16-4-1-e1",
        "readings",
        "tables",
        "calculators",
        "correlated",
        "every function",
        "awkward text",
        "blanks",
    ],
)
def test_a_workbook_imports_again_unchanged(cases, name):
    document, result, sheets = cases[name]
    assert_imports_again(write_xlsx(sheets, ""), document, result)


def test_a_workbook_holds_both_the_formula_and_the_published_value(cases):
    sheets = cases["cispr-16-4-2-a2"][2]
    assert cell(opened(sheets), "Expanded uncertainty", "Contribution").value.startswith("=")
    assert cell(
        opened(sheets, data_only=True), "Expanded uncertainty", "Contribution"
    ).value == pytest.approx(3.591193)


@needs_libreoffice
def test_libreoffice_recalculates_every_formula_to_the_products_value(cases, tmp_path):
    files = recalculated({name: opened(sheets) for name, (_, _, sheets) in cases.items()}, tmp_path)
    for name, (_, result, sheets) in cases.items():
        book = openpyxl.load_workbook(io.BytesIO(files[name]), data_only=True)
        for sheet in sheets:
            for row, line in enumerate(sheet.lines, 1):
                for column, formula in enumerate(line, 1):
                    if isinstance(formula, Formula):
                        found = book[sheet.name].cell(row, column)
                        wanted = formula.value
                        wanted = (
                            wanted if isinstance(wanted, str) else pytest.approx(wanted, rel=1e-8, abs=1e-13)
                        )
                        assert found.value == wanted, (name, found, formula)
        if result:
            label = "Expanded uncertainty" + " (MIU)" * bool(result["scu"])
            assert cell(book, label, "Contribution").value == pytest.approx(result["miu"]["U"], rel=1e-8)
    for name in ("tables", "readings", "awkward text", "every function"):
        assert_imports_again(files[name], *cases[name][:2])


def edited_workbooks(cases):
    books = {name: opened(cases[name][2]) for name in ("readings", "tables", "calculators", "correlated")}
    books["readings"]["1 Readings a"]["B17"] = 47
    books["tables"]["1 Table AF"]["B11"] = 4
    cell(books["calculators"], "d", "Upper limit +").value = 0.9
    cell(books["calculators"], "x", "Input quantity").value = "Renamed"
    cell(books["calculators"], "x", "Sensitivity").value = 2
    cell(books["correlated"], "c", "Distribution").value = "u-shaped"
    books["correlated"]["Correlations"]["C3"] = 0.1
    books["correlated"]["Budget"]["B1"] = "A new title"
    return books


def assert_edits_came_through(files):
    previews = {name: preview_budget(content) for name, content in files.items()}
    rows = {name: preview["document"]["contributions"] for name, preview in previews.items()}
    readings = rows["readings"][0]["readings"]
    assert readings[-1] == 47
    assert previews["readings"]["result"]["contributions"][0]["u"] == pytest.approx(
        statistics.stdev(readings) * math.sqrt(5 / 3)
    )
    assert rows["tables"][0]["by_frequency"][2] == [100e6, 4, 3]
    overtyped, renamed, *_ = rows["calculators"]
    assert (overtyped["plus"], "calculator" in overtyped) == (0.9, False)
    assert any("overtyped" in warning for warning in previews["calculators"]["warnings"])
    assert (renamed["name"], renamed["sensitivity"], renamed["calculator"]["rejection"]) == ("Renamed", 2, 20)
    document = previews["correlated"]["document"]
    assert (document["title"], document["correlations"][0], rows["correlated"][2]["distribution"]) == (
        "A new title",
        ["a", "b", 0.1],
        "u-shaped",
    )
    assert [(preview["problems"], preview["findings"]) for preview in previews.values()] == [([], [])] * 4
    return previews


def test_an_edited_workbook_imports_with_its_edits(cases):
    assert_edits_came_through({name: saved(book) for name, book in edited_workbooks(cases).items()})


@needs_libreoffice
def test_an_edited_workbook_recalculates_to_what_its_import_gives(cases, tmp_path):
    files = recalculated(edited_workbooks(cases), tmp_path)
    for name, preview in assert_edits_came_through(files).items():
        label = "Expanded uncertainty" + " (MIU)" * bool(preview["result"]["scu"])
        found = cell(openpyxl.load_workbook(io.BytesIO(files[name]), data_only=True), label, "Contribution")
        assert found.value == pytest.approx(preview["result"]["miu"]["U"])


def test_rows_added_to_and_deleted_from_an_export_are_imported(cases):
    lines = write_csv(cases["cispr-16-4-2-a2"][2]).decode().splitlines()
    lines[5] = ",Drift,,0.3,0.3,rectangular"
    preview = preview_budget("\n".join(lines).encode())
    assert preview["result"]["miu"]["u_c"] == pytest.approx(
        math.sqrt((3.591193 / 2) ** 2 - 0.1**2 + 0.3**2 / 3)
    )


def test_an_export_that_lost_its_other_sheets_says_so(cases):
    assert "Only the export’s table" in preview_budget(write_csv(cases["correlated"][2][:1]))["warnings"][0]
    budget, *_, details = cases["tables"][2]
    assert "table of data is missing" in preview_budget(write_csv([budget, details]))["warnings"][0]
    with pytest.raises(InputError, match="were altered"):
        preview_budget(write_csv([budget, details]).replace(b'""shown""', b"shown"))


def test_users_text_never_becomes_a_formula(cases):
    document, _, sheets = cases["awkward text"]
    book = opened(sheets)
    for row in document["contributions"]:
        found = cell(book, row["symbol"], "Input quantity")
        assert (found.value, found.data_type) == (row["name"], "s")
    texts = [text for line in csv.reader(io.StringIO(write_csv(sheets).decode("utf-8-sig"))) for text in line]
    assert "'=1+1" in texts
    assert not [text for text in texts if text.startswith(("=", "+", "-", "@"))]


@pytest.mark.parametrize("kind", ["xlsx", "json"])
def test_a_linked_row_keeps_its_link_and_a_newer_certificate_is_pointed_out(
    api, engineer, antenna, linked, factor_link, certify, table, kind
):
    rest = api(engineer)
    pk = workflow.create_budget(user=engineer, document=linked(factor_link)).budget_id
    content = rest.get(f"/api/v1/budgets/{pk}/export.{kind}").content
    (made,) = rest.post("/api/v1/budgets/import/", {"file": io.BytesIO(content)}).json()
    assert made["budget"]["document"]["contributions"][0]["link"] == factor_link
    assert (made["budget"]["result"]["miu"]["reported"], made["warnings"]) == ("1.40", [])
    certify(antenna, table(uncertainty=[2.0] * 6), days_ago=1)
    (made,) = rest.post("/api/v1/budgets/import/", {"file": io.BytesIO(content)}).json()
    assert "will be 2.00 dB, where the file gives 1.40" in made["warnings"][0]


@pytest.mark.parametrize("kind", ["xlsx", "csv", "json"])
def test_a_download_imports_to_the_same_result(api, engineer, published, kind):
    rest, pk = (
        api(engineer),
        workflow.create_budget(user=engineer, document=published("cispr-16-4-1-e1")).budget_id,
    )
    download = rest.get(f"/api/v1/budgets/{pk}/export.{kind}", {"revision": 1}, HTTP_ACCEPT="text/csv")
    assert f"-R1.{kind}" in download["Content-Disposition"]
    (made,) = rest.post("/api/v1/budgets/import/", {"file": io.BytesIO(download.content)}).json()
    assert made["budget"]["result"] == rest.get(f"/api/v1/budgets/{pk}/").json()["result"]
    assert rest.get(f"/api/v1/budgets/{pk}/export.pdf").status_code == 404
    assert rest.get(f"/api/v1/budgets/{pk}/export.{kind}", {"revision": 2}).status_code == 404


def test_a_csv_exports_long_table_is_not_counted_as_wide_as_its_budget(monkeypatch):
    monkeypatch.setattr("budgets.readers.files.grids.MAX_TEXT_CELLS", 4000)
    points = [[30e6 + 1000 * at, 1 + at % 7 / 10, 1.0] for at in range(1000)]
    row = {"symbol": "a", "name": "a", "distribution": "normal", "k": 2, "by_frequency": points}
    head = {"format": "emclab-budget/1", "title": "Long", "measurement_type": "general", "unit": "dB"}
    document = parse_document(head | {"band_hz": [30e6, 30.9e6], "contributions": [row]})
    sheets = budget_sheets(document, evaluate(document, exact=False).as_dict(), "")
    assert preview_budget(write_csv(sheets))["document"]["contributions"][0]["by_frequency"] == points
