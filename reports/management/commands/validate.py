import json
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from reports.assessor.validation import CaseOutcome, render_validation, run_validation
from reports.assessor.validation_figures import checked_value

FINDING, BAD_INPUT = 1, 2


class Command(BaseCommand):
    help = "Run every published reference case on this installation. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--pdf", type=Path, metavar="OUT", help="also write the report, passed or failed")
        parser.add_argument("--json", action="store_true", help="print every figure as JSON")

    def handle(self, *args: Any, pdf: Path | None, **options: Any) -> None:
        validation = run_validation()
        if options["json"]:
            self.stdout.write(json.dumps(validation, indent=2))
        else:
            lines = [line for case in validation["cases"] for line in _lines(case)]
            where = [] if pdf else ["Give --pdf OUT for the report."]
            self.stdout.write("\n".join([*lines, "", validation["summary"], *where]))
        if pdf:
            report = render_validation(validation)
            try:
                pdf.write_bytes(report)
            except OSError as error:
                raise CommandError(f"Cannot write {pdf}: {error.strerror}.", returncode=BAD_INPUT) from error
        if not validation["passed"]:
            raise CommandError(validation["summary"], returncode=FINDING)


def _lines(case: CaseOutcome) -> list[str]:
    faults = [
        f"{check['path']}: expected {checked_value(check['expected'])}, "
        f"obtained {checked_value(check['obtained'])}"
        for check in case["checks"]
        if not check["passed"]
    ]
    head = f"{'pass' if case['passed'] else 'FAIL'}  {case['source']} ({case['key']})"
    return [head, *(f"      {fault}" for fault in filter(None, [case["error"], *faults]))]
