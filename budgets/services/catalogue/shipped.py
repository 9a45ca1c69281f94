"""The catalogue and the templates that ship under fixtures/."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from django.conf import settings

from budgets.metrology import Catalogue
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.rows import CATEGORY_NAMES, RowData
from budgets.metrology.document.type_plans import TypePlan, parse_plan, written_out


@dataclass(frozen=True)
class Template:
    key: str
    source: str
    note: str
    document: DocumentData


def read_fixture(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


@cache
def shipped_catalogue_data() -> dict[str, Any]:
    return read_fixture(settings.FIXTURES_DIR / "catalogue.json")


@cache
def shipped_plan_data() -> dict[str, Any]:
    return read_fixture(settings.FIXTURES_DIR / "measurement-types.json")


@cache
def shipped_plans() -> Mapping[str, TypePlan]:
    data = shipped_plan_data()
    return {key: parse_plan(key, written_out(data, key)) for key in data["types"]}


@lru_cache(maxsize=100)
def shipped_subjects(type_key: str) -> Mapping[str, str]:
    """Name what each quantity is about: its role as that type calls it, or else the set-up."""
    data, plan = shipped_plan_data(), shipped_plans().get(type_key, TypePlan(key=type_key))
    roles = {key: row.get("role", "") for key, row in data["rows"].items()}
    for block, keys in data["blocks"].items():
        # The receiver's reading is asked of the set-up, yet its block shows that it is about the receiver.
        if {roles[key] for key in keys} - {""} == {block}:
            roles |= dict.fromkeys(keys, block)
    roles |= {row.key: row.role for row in plan.rows if row.role}
    names = {key: role["name"] for key, role in data["roles"].items()}
    names |= {role.key: role.name for role in plan.roles} | {"": CATEGORY_NAMES["setup"]}
    # The name of an optional role ends with when to fill it.
    return {key: names[role].partition(", if ")[0] for key, role in roles.items()}


def shipped_catalogue() -> Catalogue:
    return replace(Catalogue.from_dict(shipped_catalogue_data()), plans=shipped_plans())


@cache
def templates() -> Mapping[str, Template]:
    """The published budgets and their variants, with every row marked as an example."""
    found = {}
    for path in (settings.FIXTURES_DIR / "reference" / "emc").glob("*.json"):
        case = read_fixture(path)
        rows = [
            row | {"example": True, "example_source": case["source"]}
            for row in case["document"]["contributions"]
        ]
        document = case["document"] | {"contributions": rows}
        found[path.stem] = Template(path.stem, case["source"], case.get("note", ""), document)
    for key, variant in read_fixture(settings.FIXTURES_DIR / "template-variants.json").items():
        found[key] = _variant(key, variant, found[variant["of"]])
    return dict(
        sorted(
            found.items(), key=lambda item: (item[1].source, item[1].document.get("distance_m", 0), item[0])
        )
    )


def _variant(key: str, variant: dict[str, Any], base: Template) -> Template:
    source, changes = variant["source"], variant["rows"]

    def changed(row: RowData) -> RowData:
        if row["symbol"] not in changes:
            return row
        row = row | changes[row["symbol"]]
        wording = "Value from" if row["plus"] or row["minus"] else "Negligible in"
        return row | {"example_source": source, "rationale": f"{wording} {source}"}

    rows = [changed(row) for row in base.document["contributions"]]
    return Template(
        key, source, variant["note"], base.document | variant["document"] | {"contributions": rows}
    )
