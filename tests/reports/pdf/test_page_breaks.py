import io

import pdfplumber
import pytest

from reports.pdf.budget_report import render_pdf

# In points: the margins that hold the running heads, and the height of about eight lines.
TOP, BOTTOM, LEAST_FILLED = 62, 785, 110


def filled_heights(pdf):
    with pdfplumber.open(io.BytesIO(pdf)) as document:
        letters = ([each for each in page.chars if TOP < each["top"] < BOTTOM] for page in document.pages)
        return [max(each["bottom"] for each in own) - min(each["top"] for each in own) for own in letters]


@pytest.mark.parametrize("count", range(3, 45, 4))
def test_no_page_holds_only_a_few_lines(record, template, count):
    """The notes grow with the rows, so that the cover too passes the end of its page."""
    row = {"name": "Row", "distribution": "normal", "k": 2, "plus": 1, "minus": 1}
    rows = [row | {"symbol": f"x_{n}", "rationale": f"Reason {n}"} for n in range(count)]
    notes = [f"Note {n}" for n in range(count // 3)]
    given = record(template() | {"contributions": rows}) | {"notes": notes}
    assert min(filled_heights(render_pdf(given))) > LEAST_FILLED


def test_an_edition_does_not_break_inside_a_year(record, template):
    edition = "CISPR 16-4-2:2011+A1:2014+A2:2018"
    change = {"what": "Edition", "before": "CISPR 16-4-2:2003", "after": edition, "effect": "none"}
    changes = {
        "against": "UB-0001-R1",
        "before": "3.59 dB",
        "after": "3.59 dB",
        "rows": [],
        "general": [change],
    }
    pdf = render_pdf(record(template() | {"reference_edition": edition}) | {"changes": changes})
    with pdfplumber.open(io.BytesIO(pdf)) as document:
        text = " ".join(page.extract_text() for page in document.pages)
    assert text.count(":2011") == text.count(":2014") == text.count(":2018") == 4
