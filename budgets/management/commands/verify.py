from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from budgets.models import LedgerEntry
from budgets.services.integrity.verification import RECOMPUTED, verify
from emclab.database.state import database_errors_explained, require_current_database, snapshot
from emclab.history.models import ChangeSeal

ALTERED_OR_REMOVED, ONLY_COMPUTED_DIFFERENTLY = 1, 3


class Command(BaseCommand):
    help = "Recompute every approved result, file hash and link, and name whatever was altered or removed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--expect", default="", metavar="HASH", help="A chain hash that an earlier run printed."
        )
        parser.add_argument("--history", action="store_true", help="Print the history’s last hash too.")

    def handle(self, *args: Any, expect: str, history: bool, **options: Any) -> None:
        require_current_database()
        with database_errors_explained(), snapshot():
            findings, last = list(verify(expect.strip())), LedgerEntry.objects.last()
            seal = ChangeSeal.objects.last()
        for finding in findings:
            self.stdout.write(str(finding))
        if findings:
            intact = all(finding.kind == RECOMPUTED for finding in findings)
            raise CommandError(
                f"Findings: {len(findings)}." + (" Nothing was altered or removed." if intact else ""),
                returncode=ONLY_COMPUTED_DIFFERENTLY if intact else ALTERED_OR_REMOVED,
            )
        if history and seal:
            self.stdout.write(f"The history is unbroken, and ends with {seal.chain_hash}")
        if last:
            self.stdout.write(
                f"Every report is intact and computes as it did ({last.sequence} in all). "
                f"The chain ends at {last} with {last.chain_hash}"
            )
        else:
            self.stdout.write("No report has been issued yet.")
