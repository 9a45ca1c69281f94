"""Geometry of the ranked contribution chart, which pages and the PDF draw from one SVG template."""

from dataclasses import dataclass

from budgets.metrology.engine.result_data import ContributionData, ResultData, TotalName
from budgets.metrology.notation import symbol_parts
from budgets.presentation.charts.labels import shorten, width

MOST_BARS = 12


@dataclass(frozen=True)
class ChartSize:
    width: int
    row_height: int
    label_width: int
    bar_x: int
    bar_y: int
    bar_width: int
    bar_height: int
    value_x: int


# A side panel has no room for a bar beside its label, so the bar goes beneath.
PANEL = ChartSize(360, 30, label_width=232, bar_x=0, bar_y=18, bar_width=360, bar_height=6, value_x=302)
WIDE = ChartSize(680, 20, label_width=305, bar_x=312, bar_y=4, bar_width=230, bar_height=11, value_x=616)


def ranked_chart(result: ResultData, *, total: TotalName = "miu", wide: bool = False) -> dict[str, object]:
    """Lay out the largest contributions to the MIU or the SCU, and then the rest, for ranked.svg."""
    layout = WIDE if wide else PANEL

    def share(row: ContributionData) -> float | None:
        return row["share_scu"] if total == "scu" else row["share"]

    def top(place: int) -> int:
        return place * layout.row_height - (10 if layout is PANEL else 0)

    if total == "scu":
        rows: list[ContributionData] = [
            {**row, **there} if (there := row.get("at_scu_worst")) else row for row in result["contributions"]
        ]
    else:
        rows = [row for row in result["contributions"] if not row["scu_only"]]
    rows = [row for row in rows if row["contribution"]]
    rows.sort(key=lambda row: -abs(row["contribution"]))
    # A line that sums up a single row would take the room of that row's own bar.
    count = len(rows) if len(rows) <= MOST_BARS + 1 else MOST_BARS
    bars = []
    for place, row in enumerate(rows[:count], start=1):
        base, subscript = symbol_parts(row["symbol"])
        base, subscript = shorten(base, 60), shorten(subscript, 70)
        length = layout.bar_width * abs(row["contribution"] / rows[0]["contribution"])
        bars.append(
            {
                "row": row,
                "y": top(place),
                "base": base,
                "subscript": subscript,
                "name": shorten(row["name"], layout.label_width - width(base + subscript) - 8),
                "length": max(1, round(length)),
                "share": share(row),
            }
        )
    rest = rows[count:]
    bottom = top(count + 1) if bars else 0
    return {
        "layout": layout,
        "total": total.upper(),
        "unit": result["unit"],
        "bars": bars,
        "rest": {"count": len(rest), "share": sum(share(row) or 0 for row in rest), "y": bottom}
        if rest
        else None,
        "height": bottom + (20 if rest else 0),
    }
