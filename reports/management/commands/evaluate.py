import json
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from budgets.canonical import canonical_json, sha256
from budgets.document_files import MAX_BYTES, load_document_json
from budgets.metrology import InputError, evaluate, parse_document
from budgets.records import build_record
from budgets.shipped import shipped_catalogue
from budgets.templatetags.uncertainty import limits, number, percent
from reports.budget_report import render_pdf

BAD_INPUT = 2


class Command(BaseCommand):
    help = "Evaluate a budget document. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a budget document in JSON")
        parser.add_argument("--json", action="store_true", help="print the result as JSON")
        parser.add_argument(
            "--pdf", type=Path, metavar="OUT", help="also write the report, marked not approved"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        source, target = options["file"], options["pdf"]
        record = _evaluate_file(source)
        if target:
            _write_report(record, target, source)
        result = record["result"] | {"warnings": [*record["result"]["warnings"], *record["notes"]]}
        if options["json"]:
            self.stdout.write(json.dumps(result, indent=2, allow_nan=False))
        else:
            self.stdout.write(
                "\n".join([record["document"]["title"], "", *_table(result), "", *_totals(result)])
            )


def _evaluate_file(source: Path) -> dict[str, Any]:
    catalogue = shipped_catalogue()
    try:
        with source.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        document = catalogue.complete(parse_document(load_document_json(content)))
        return build_record(document, catalogue, result=evaluate(document).as_dict())
    except OSError as error:
        raise CommandError(f"Cannot read {source}: {error.strerror}.", returncode=BAD_INPUT) from error
    except InputError as error:
        raise CommandError(f"{source}: {error}", returncode=BAD_INPUT) from error


def _write_report(record: dict[str, Any], target: Path, source: Path) -> None:
    pdf = render_pdf(record | {"content_hash": sha256(canonical_json(record).encode())})
    try:
        if target.exists() and target.samefile(source):
            raise CommandError(f"The report would overwrite the budget {source}.", returncode=BAD_INPUT)
        target.write_bytes(pdf)
    except OSError as error:
        raise CommandError(f"Cannot write {target}: {error.strerror}.", returncode=BAD_INPUT) from error


def _table(result: dict[str, Any]) -> list[str]:
    lines = [("Symbol", "Limits", "Distribution", "u", "c", f"|c|u / {result['unit']}", "Share")]
    lines += [
        (
            row["symbol"],
            limits(row),
            row["distribution"] or "",
            row["reported_u"],
            number(row["sensitivity"]),
            row["reported_contribution"],
            "SCU only" if row["scu_only"] else percent(row["share"]),
        )
        for row in result["contributions"]
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]


def _totals(result: dict[str, Any]) -> list[str]:
    unit = result["unit"]
    lines = [
        f"{name} = {total['reported']} {unit} (k = {number(round(total['k'], 3))}, "
        f"u_c = {total['reported_u_c']} {unit})"
        if total["U"]
        else f"{name} is negligible"
        for name, total in (("U_lab", result["miu"]), ("U_SCU", result["scu"]))
        if total
    ]
    if result["u_cispr"] is not None:
        excess = f"exceeded by {number(result['excess'])} {unit}" if result["excess"] else "not exceeded"
        lines.append(f"U_cispr = {number(result['u_cispr'])} {unit}, {excess}")
    return lines + [f"Warning: {warning}" for warning in result["warnings"]]
