import json
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from budgets.readers.files.json_document import MAX_LOCAL_BYTES
from emclab.accounts.models import Laboratory
from emclab.database.state import database_errors_explained, require_current_database, sqlite_file
from emclab.errors import Refusal
from reports.assessor.checking import Outcome, check_report

FINDING, BAD_INPUT = 1, 2
MARKS = {"passed": "ok", "finding": "FINDING", "unknown": "not known", "note": "note"}


class Command(BaseCommand):
    help = (
        "Recompute a report and, where there is a database, say whether it was issued here and is in force."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a report or a statement, as PDF")
        parser.add_argument("--json", action="store_true", help="print the outcome as JSON")
        parser.add_argument(
            "--no-database", action="store_true", help="check the file alone, as for another lab’s report"
        )

    def handle(self, *args: Any, file: Path, no_database: bool, **options: Any) -> None:
        try:
            with file.open("rb") as opened:
                pdf = opened.read(MAX_LOCAL_BYTES + 1)
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.", returncode=BAD_INPUT) from error
        try:
            if database := not no_database and _has_database():
                require_current_database()
            with (
                database_errors_explained(),
                timezone.override(Laboratory.current().time_zone if database else None),
            ):
                outcome = check_report(pdf, database=database, limit=MAX_LOCAL_BYTES)
        except Refusal as refusal:
            raise CommandError(f"{file}: {refusal.message}", returncode=BAD_INPUT) from refusal
        except CommandError as error:
            message = f"{error} To check the file alone, give --no-database."
            raise CommandError(message, returncode=BAD_INPUT) from error
        self.stdout.write(json.dumps(outcome.as_dict(), indent=2) if options["json"] else _text(outcome))
        if not outcome.ok:
            raise CommandError(f"{file}: {outcome.summary}", returncode=FINDING)


def _has_database() -> bool:
    # Connecting to SQLite would make the file.
    return (file := sqlite_file()) is None or file.exists()


def _text(outcome: Outcome) -> str:
    facts = [f"{label + ':':17}{text}" for label, text in outcome.facts]
    checks = [f"{MARKS[line.state]:11}{line.topic}: {line.message}" for line in outcome.checks]
    return "\n".join([*facts, "", *checks, "", outcome.summary])
