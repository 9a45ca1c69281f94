import json
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from budgets.document_files import MAX_BYTES, load_document_json
from budgets.metrology import InputError, evaluate, format_number, parse_document
from budgets.records import build_record
from budgets.shipped import shipped_catalogue
from reports.budget_report import render_pdf


class Command(BaseCommand):
    help = "Evaluate a budget document. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--json", action="store_true", dest="as_json", help="Print the whole result as JSON."
        )
        parser.add_argument("--pdf", type=Path, metavar="OUT", help="Also write an unapproved report.")

    def handle(self, *args: Any, file: Path, as_json: bool, pdf: Path | None, **options: Any) -> None:
        catalogue = shipped_catalogue()
        try:
            with Path(file).open("rb") as stream:
                document = catalogue.complete(parse_document(load_document_json(stream.read(MAX_BYTES + 1))))
            result = evaluate(document).as_dict()
            if pdf:
                Path(pdf).write_bytes(render_pdf(build_record(document, catalogue, result=result)))
        except InputError as error:
            raise CommandError(f"{file}: {error}", returncode=2) from error
        except OSError as error:
            raise CommandError(f"{error.filename}: {error.strerror}", returncode=2) from error
        result["warnings"] += catalogue.notes(document)
        self.stdout.write(json.dumps(result, indent=1) if as_json else _summary(document.title, result))


def _summary(title: str, result: dict[str, Any]) -> str:
    unit, miu = result["unit"], result["miu"]
    lines = [title]
    lines += [
        f"  {row['symbol']:<12} {row['reported_contribution']:>10}  {row['name']}"
        for row in result["contributions"]
    ]
    lines += [f"u_c = {miu['reported_u_c']} {unit}", f"U_lab = {miu['reported']} {unit} (k = {miu['k']:.3g})"]
    if result["scu"]:
        lines.append(f"SCU = {result['scu']['reported']} {unit}")
    if result["u_cispr"] is not None:
        verdict = f"exceeded by {format_number(result['excess'])} dB" if result["excess"] else "not exceeded"
        lines.append(f"U_cispr = {format_number(result['u_cispr'])} dB, {verdict}")
    return "\n".join(lines + [f"Warning: {warning}" for warning in result["warnings"]])
