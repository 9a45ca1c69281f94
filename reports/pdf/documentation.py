"""Arranges a record as the documentation set of IEC TR 61000-1-6 Clause 7. Evaluates nothing itself."""

import re

import numpy as np
from django.utils.html import format_html_join

from budgets.metrology import Rounding, evaluate_rows, format_frequency, parse_document
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.rows import ROW_DEFAULTS, RowData
from budgets.metrology.engine.result_data import TOTAL_NAMES, ResultData
from budgets.metrology.stating import NEGLIGIBLE, state_beside
from budgets.models.records import BudgetRecord
from budgets.presentation.charts import ranked_chart
from budgets.presentation.formatting import (
    NO_VALUE,
    limits,
    moment,
    number,
    stated_k,
    symbol,
    true_distribution,
    worked_figure,
)
from reports.pdf import rationales

WATERMARKS = {"approved": "", "submitted": "NOT APPROVED"}
MOST_PRINTED_POINTS = 80


def documentation_set(record: BudgetRecord) -> dict[str, object]:
    """Context for pdf/budget.html."""
    document, result, report = record["document"], record["result"], record["report"]
    rows = _rows(document, result)
    status = report["status"] if report else None
    optional = {
        "required": record["quantities"],
        "traceability": document.get("traceability"),
        "comparisons": record.get("comparisons"),
        "changes": record.get("changes"),
    }
    worked = document.get("model") or any(row.get("working") for row in rows)
    return {
        **record,
        "in_report": True,
        "sections": {name: place for place, name in enumerate(filter(optional.get, optional), start=7)},
        "rows": rows,
        "watermark": WATERMARKS.get(status, str(status).upper()) if status else "NOT APPROVED",
        "number": report["number"] if report else "Stand-alone evaluation",
        "prepared_at": moment(report["prepared_at"]) if report else None,
        "approved_at": moment(report["approved_at"]) if report else None,
        "edition_verified": bool(record.get("edition_confirmed") or record["edition_confirmation"]),
        "warnings": list(dict.fromkeys([*record["notes"], *(result["warnings"] if result else ())])),
        "model": _typeset(result["model"] if result else document.get("model", ""), document),
        "totals": _totals(result, bool(worked)),
        "rankings": {
            total: ranked_chart(result, total=total) for total in TOTAL_NAMES if result and result[total]
        },
        "rationales": rationales.rationales(rows),
        "bases": rationales.bases(rows),
        "template_values": rationales.template_values(rows),
        "long_figures": any(map(_has_long_figures, rows)),
        "rounding": document.get("rounding") or Rounding(),
        "probability": document.get("coverage", {}).get("probability", 0) * 100,
        # Where a sensitivity converts a unit, the row's limits are not in the budget's unit.
        "one_unit": all(abs(row["sensitivity"] or 0) == 1 for row in rows),
        "with_uncorrected": any(row["uncorrected"] for row in rows),
        "tabulated": [row for row in rows if row["by_frequency"] is not None],
        "scu_elsewhere": [row for row in rows if row.get("at_scu_worst")],
        "offsets": [row for row in rows if row["asymmetric"]],
        "kept": [row for row in rows if row["example_kept"] and not row["example"]],
        "unreviewed": [row for row in rows if row["example"]],
        "unfilled": [row for row in rows if not row["reported_u"]],
        "required": [
            (name, [row for row in rows if key in row["covers"]])
            for key, name in record["quantities"].items()
        ],
    }


def _rows(document: DocumentData, result: ResultData | None) -> list[RowData]:
    """Return each row with its figures and the texts that are printed for them."""
    figures = result["contributions"] if result else evaluate_rows(parse_document(document))
    rows = []
    for place, (entered, own) in enumerate(zip(document["contributions"], figures, strict=True), start=1):
        row = {"place": place, "reported_u": None, **ROW_DEFAULTS, **entered, **(own or {})}
        row["asymmetric"] = bool(own) and row["plus"] != row["minus"]
        worked = row.get("working") and row["estimate"] != entered.get("estimate", 0)
        row["stated_estimate"] = (
            state_beside(row["estimate"], row["u"]) if worked else number(row["estimate"])
        )
        if document.get("model"):
            row["stated_sensitivity"] = worked_figure(row["sensitivity"]) if result else NO_VALUE
        else:
            row["stated_sensitivity"] = number(row["sensitivity"])
        row["stated_dof"] = row["dof"] and round(row["dof"], 1)
        row["points"] = _points(row["by_frequency"])
        row["limits"] = limits(row).split("/")
        if (shape := true_distribution(row)) != row["distribution"]:
            # It has no limits, and 4.34 is 10 lg e.
            row |= {"distribution": shape, "limits": [NO_VALUE], "formula": "4.34 π/√6"}
        rows.append(row)
    return rows


def _has_long_figures(row: RowData) -> bool:
    """Whether the budget table's columns must be fitted to their content, which is slow."""
    room = {"stated_estimate": 4, "stated_sensitivity": 4, "formula": 5}
    stated = (row.get(name) or "" for name in ("reported_u", "reported_contribution"))
    return any(len(row.get(name) or "") > most for name, most in room.items()) or any(
        len(text) > 7 and text != NEGLIGIBLE for text in (*stated, *row["limits"])
    )


def _points(points: list[list[float]] | None) -> str | None:
    """A row's table as text, if it is short enough."""
    if not points:
        return None
    table = np.array(points)
    changes = (table[1:, 1:] != table[:-1, 1:]).any(axis=1)
    ends = table[np.append(True, changes) | np.append(changes, True)]
    if len(ends) > MOST_PRINTED_POINTS:
        return None
    texts = (
        f"{format_frequency(hz)}: {limits({'plus': up, 'minus': down})}" for hz, up, down in ends.tolist()
    )
    return "; ".join(point.replace(" ", "\u00a0") for point in texts)


def _totals(result: ResultData | None, worked_out: bool) -> list[dict[str, object]]:
    return [
        {
            **total,
            "name": key.upper(),
            "stated_estimate": (
                state_beside(total["estimate"], total["u_c"]) if worked_out else number(total["estimate"])
            ),
            "stated_k": stated_k(total["k"]),
            "stated_dof": round(total["dof"], 1) if total["dof"] else None,
        }
        for key in TOTAL_NAMES
        if result and (total := result[key])
    ]


def _typeset(equation: str, document: DocumentData) -> str:
    symbols = {row["symbol"] for row in document["contributions"]}
    symbols.add(document.get("measurand", {}).get("symbol", "Y"))
    return format_html_join(
        "", "{}", ((symbol(word) if word in symbols else word,) for word in re.split(r"(\w+)", equation))
    )
