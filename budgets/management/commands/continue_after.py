from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from budgets.services.integrity.lost_reports import note_lost, numbers_up_to
from emclab.backup.archive import BackupError, reading
from emclab.backup.lost_time import rows_of
from emclab.database.state import require_current_database
from emclab.errors import BadInput


class Command(BaseCommand):
    help = "After a restore, go on after the numbers that were given out since its backup was made."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("numbers", nargs="*", help="The last of each series: SC-0040 UB-0012 UB-0003-R4")
        parser.add_argument("--backup", type=Path, help="A backup of the database that was replaced.")

    def handle(self, *args: Any, numbers: list[str], backup: Path | None, **options: Any) -> None:
        if not (numbers or backup):
            raise CommandError("Give the last numbers, or --backup.", returncode=2)
        require_current_database()
        try:
            lost = note_lost([*(_issued_in(backup) if backup else ()), *numbers_up_to(numbers)])
        except (BadInput, BackupError, OSError) as error:
            raise CommandError(f"Nothing was changed: {error}", returncode=2) from error
        self.stdout.write(
            f"Lost, and never given out again: {', '.join(lost)}." if lost else "No report is lost."
        )


def _issued_in(path: Path) -> list[tuple[str, str]]:
    with reading(path) as backup:
        rows = [row for table in ("ledgerentry", "lostreport") for row in rows_of(backup, f"budgets.{table}")]
        last_budget = backup.manifest["tables"].get("budgets.budget", {}).get("last_key")
    issued = [(row["number"], row["report_sha256"]) for row in rows]
    return issued + numbers_up_to([f"UB-{last_budget:04d}"] if last_budget else [])
