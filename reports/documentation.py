"""Arranges a record as the documentation set of IEC TR 61000-1-6 Clause 7. Evaluates nothing itself."""

import re
from datetime import datetime
from typing import Any

from django.utils.html import format_html_join

from budgets.metrology import Document, Rounding, evaluate_rows, parse_document, state
from budgets.templatetags.uncertainty import limits, symbol

WATERMARKS = {"approved": "", "submitted": "NOT APPROVED"}


def documentation_set(record: dict[str, Any]) -> dict[str, Any]:
    """Context for reports/budget.html."""
    document, result, report = parse_document(record["document"]), record["result"], record["report"]
    rows = _rows(document, result)
    status = report["status"] if report else None
    return record | {
        "document": document,
        "rows": rows,
        "watermark": WATERMARKS.get(status, str(status).upper()) if status else "NOT APPROVED",
        "number": report["number"] if report else "Stand-alone evaluation",
        "prepared_at": _moment(report["prepared_at"]) if report else None,
        "approved_at": _moment(report["approved_at"]) if report else None,
        "edition_verified": bool(record.get("edition_confirmed") or record["edition_confirmation"]),
        "warnings": list(dict.fromkeys([*record["notes"], *(result["warnings"] if result else ())])),
        "model": _typeset(result["model"], document) if result else None,
        "totals": _totals(result),
        "rounding": document.rounding or Rounding(),
        "probability": (document.coverage.probability or 0) * 100,
        # Where a sensitivity converts a unit, the row's limits are not in the budget's unit.
        "one_unit": all(abs(row["sensitivity"]) == 1 for row in rows),
        "offsets": [row for row in rows if row["asymmetric"]],
        "kept": [row for row in rows if row["example_kept"] and not row["example"]],
        "unreviewed": [row for row in rows if row["example"]],
        "unfilled": [row for row in rows if not row["reported_u"]],
        "required": [
            (name, [row for row in rows if key in row["covers"]])
            for key, name in record["quantities"].items()
        ],
    }


def _rows(document: Document, result: dict[str, Any] | None) -> list[dict[str, Any]]:
    figures = result["contributions"] if result else evaluate_rows(document)
    rows = []
    for place, (entered, own) in enumerate(zip(document.contributions, figures, strict=True), start=1):
        row = {"place": place, "reported_u": None} | vars(entered) | (own or {})
        row["asymmetric"] = bool(own) and entered.plus != entered.minus
        row["stated_offset"] = float(state(row["offset"])) if row.get("offset") else None
        row["limits"] = limits(row).split("/")
        rows.append(row)
    return rows


def _totals(result: dict[str, Any] | None) -> list[dict[str, Any]]:
    return [
        total
        | {
            "name": key.upper(),
            # An entered k is shown as entered; a Student factor has no natural end.
            "stated_k": round(total["k"], 3),
            "stated_dof": round(total["dof"], 1) if total["dof"] else None,
        }
        for key in ("miu", "scu")
        if result and (total := result[key])
    ]


def _typeset(equation: str, document: Document) -> str:
    symbols = {document.measurand.symbol or "Y", *(row.symbol for row in document.contributions)}
    return format_html_join(
        "", "{}", ((symbol(word) if word in symbols else word,) for word in re.split("( )", equation))
    )


def _moment(text: str | None) -> str | None:
    """In the offset that was recorded, whatever the reader's time zone."""
    if not text:
        return None
    moment = datetime.fromisoformat(text)
    return f"{moment:%Y-%m-%d %H:%M} {moment.tzname()}"
