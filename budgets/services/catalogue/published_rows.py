"""The published example of a row for given conditions."""

from collections.abc import Sequence

from budgets.metrology.conformity.peaks import uncovered
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.rows import VALUE_FIELDS, RowData
from budgets.services.catalogue.shipped import shipped_plan_data, templates

_LIMITS = ("plus", "minus")
EXAMPLE_FIELDS = (*VALUE_FIELDS, "already_corrected", "evaluation", "rationale", "example", "example_source")


def published_row(conditions: DocumentData, row: RowData, publications: Sequence[str] = ()) -> RowData | None:
    """Return the fields that give `row` its example, if one fits the band, distance and polarisation.

    Where the band spans several published tables, their limits are joined in a table against frequency.
    """
    if not (band := conditions.get("band_hz")):
        return None
    parts = []
    for template in templates().values():
        document = template.document
        low, high = max(band[0], document["band_hz"][0]), min(band[1], document["band_hz"][1])
        if (
            low < high
            and template.source.startswith(tuple(publications or shipped_plan_data()["examples_from"]))
            and document["measurement_type"] == conditions["measurement_type"]
            and all(
                document.get(name) in (None, conditions.get(name)) for name in ("distance_m", "polarisation")
            )
        ):
            parts += [(low, high, each) for each in document["contributions"] if _is_same(each, row)][:1]
    parts.sort(key=lambda part: part[0])
    if not parts or uncovered([(band[0], band[1])], [(low, high) for low, high, _ in parts]):
        return None
    rows = [{name: each[name] for name in EXAMPLE_FIELDS if name in each} for *_, each in parts]
    if len(rows) == 1:
        return rows[0]
    if len({(each.get("distribution"), each.get("k")) for each in rows}) > 1:
        return None
    source = " and ".join(each["example_source"] for each in rows)
    joined = rows[0] | {"example_source": source, "rationale": f"Values from {source}"}
    if len({(each["plus"], each["minus"]) for each in rows}) == 1:
        return joined
    table = [[end, each["plus"], each["minus"]] for *ends, each in parts for end in ends]
    return {name: value for name, value in joined.items() if name not in _LIMITS} | {"by_frequency": table}


def _is_same(published: RowData, row: RowData) -> bool:
    covers = published.get("covers")
    return covers == row.get("covers") if covers else published["symbol"] == row["symbol"]
