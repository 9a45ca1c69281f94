from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.db import DatabaseError

from emclab.backup.archive import BackupError, Reader, reading
from emclab.backup.lost_time import lost_changes
from emclab.backup.restoring import holds_records, migrations_of, restore
from emclab.backup.saving import back_up
from emclab.database.state import database_errors_explained
from emclab.database.upgrading import changing_tables, safety_copy_path
from emclab.history.recording import log_event


class Command(BaseCommand):
    help = "Check a backup, put it into the database, and verify every report in it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.allow_abbrev = False
        parser.add_argument("file", type=Path)
        choice = parser.add_mutually_exclusive_group()
        choice.add_argument("--check", action="store_true", help="Only check the file.")
        choice.add_argument(
            "--replace", action="store_true", help="Replace a lab that is there, after backing it up."
        )

    def handle(self, *args: Any, file: Path, check: bool, replace: bool, **options: Any) -> None:
        try:
            with reading(file) as backup:
                migrations_of(backup)
                made = f"made at {backup.manifest['made_at']} by emclab {backup.manifest['version']}"
                self.stdout.write(f"{file} is intact. It was {made}.")
                if check:
                    return
                with database_errors_explained(), changing_tables():
                    self._restore(backup, replace)
        except (BackupError, OSError) as error:
            cause = getattr(error, "strerror", None) or error
            raise CommandError(f"Nothing was restored from {file}: {cause}", returncode=2) from error
        self.stdout.write("Restored. Verifying every report…")
        call_command("verify", stdout=self.stdout)

    def _restore(self, backup: Reader, replace: bool) -> None:
        copy = None
        if holds_records():
            if not replace:
                raise BackupError("The database already holds a lab. To replace it, add --replace.")
            back_up(copy := safety_copy_path("before-restore", ".zip"))
            self.stdout.write(f"What the database held is kept in {copy}.")
        try:
            restore(backup)
        except DatabaseError as error:
            raise BackupError(str(error)) from error
        call_command("migrate", verbosity=0)
        if copy:
            self._carry_over(copy, backup.manifest["made_at"])
        else:
            log_event("Backup restored", {"backup made at": backup.manifest["made_at"]})
            self.stdout.write(
                "If reports were issued after this backup, state them with `continue_after`.\n"
                "Users and tokens are those of the backup, so take away again any access that has ended."
            )

    def _carry_over(self, copy: Path, made_at: str) -> None:
        with reading(copy) as replaced:
            lost = "; ".join(lost_changes(replaced))
            log_event("Backup restored", {"backup made at": made_at, "lost changes to": lost})
        if lost:
            self.stdout.write(f"Changes to these are lost: {lost}.")
        call_command("continue_after", backup=copy, stdout=self.stdout)
