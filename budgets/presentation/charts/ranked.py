"""The ranked contribution chart, which pages and reports draw as a table with bars."""

from budgets.metrology.engine.result_data import ContributionData, ResultData, TotalName

MOST_BARS = 12


def ranked_chart(result: ResultData, *, total: TotalName = "miu") -> dict[str, object]:
    """Rank the largest contributions to the MIU or the SCU, and sum up the rest."""

    def share(row: ContributionData) -> float | None:
        return row["share_scu"] if total == "scu" else row["share"]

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
    bars = [
        {
            "row": row,
            "percent": max(1, round(100 * abs(row["contribution"] / rows[0]["contribution"]))),
            "share": share(row),
        }
        for row in rows[:count]
    ]
    rest = rows[count:]
    return {
        "total": total.upper(),
        "unit": result["unit"],
        "bars": bars,
        "rest": {"count": len(rest), "share": sum(share(row) or 0 for row in rest)} if rest else None,
    }
