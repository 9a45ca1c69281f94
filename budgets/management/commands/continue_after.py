from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from budgets.models import OPEN, Revision
from budgets.models.compliance import Statement
from budgets.services.compliance.reliance import statement_summaries
from budgets.services.integrity.lost_reports import note_lost, numbers_up_to
from emclab.backup.archive import BackupError, reading
from emclab.backup.lost_time import continue_keys, keep_revocations, rows_of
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
        if backup:
            with reading(backup) as replaced:
                access = keep_revocations(replaced)
                continue_keys(replaced)
            for line in (*access, *_in_force_again(backup)):
                self.stdout.write(line)
        elif Revision.objects.exists():
            self.stdout.write(
                "Each budget counts its revisions by itself, so state the last one of each that was "
                f"approved in the lost time, before you approve it again. {_last_issued()}"
            )


def _last_issued() -> str:
    issued = Revision.objects.exclude(status__in=OPEN).summaries().order_by("budget_id", "number")
    last = {each.budget_id: str(each) for each in issued}
    waiting = ", ".join(map(str, Revision.objects.filter(status__in=OPEN).summaries()))
    known = f"The last that are on record as approved: {', '.join(last.values()) or 'none'}."
    return f"{known} Not approved here: {waiting}." if waiting else known


def _in_force_again(path: Path) -> list[str]:
    """Name each report that had ended in the lost time. Only a manager can end it again."""
    with reading(path) as backup:
        revisions = rows_of(backup, "budgets.revision")
        ended = {row["content_hash"]: row["status"] for row in revisions if row["ended_at"]}
        statements = {
            row["id"]: (row["content_hash"], row["replaces_id"])
            for row in rows_of(backup, "budgets.statement")
        }
        ended |= {statements[earlier][0]: "replaced" for _, earlier in statements.values() if earlier}
        withdrawals = (row for row in rows_of(backup, "budgets.ruling") if row["action"] == "withdraw")
        ended |= {statements[row["statement_id"]][0]: "withdrawn" for row in withdrawals}
    current = statement_summaries().filter(replacement=None).exclude(rulings__action="withdraw")
    reports: list[Revision | Statement] = [*Revision.objects.in_force().summaries(), *current]
    return [
        f"{each} was {ended[each.content_hash]} in the lost time, and is IN FORCE AGAIN. Deal with it again."
        for each in reports
        if each.content_hash in ended
    ]


def _issued_in(path: Path) -> list[tuple[str, str]]:
    with reading(path) as backup:
        rows = [row for table in ("ledgerentry", "lostreport") for row in rows_of(backup, f"budgets.{table}")]
        last_budget = backup.last_key("budgets.budget")
    issued = [(row["number"], row["report_sha256"]) for row in rows]
    return issued + numbers_up_to([f"UB-{last_budget:04d}"] if last_budget else [])
