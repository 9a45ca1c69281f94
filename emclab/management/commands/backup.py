from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from emclab.backup.archive import BackupError
from emclab.backup.saving import back_up
from emclab.database.state import database_errors_explained, sqlite_file


class Command(BaseCommand):
    help = "Write everything to one archive. The server may keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--replace", action="store_true", help="Overwrite FILE if it exists.")

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        database = sqlite_file()
        if database and not database.exists():
            raise CommandError(f"There is no database at {database}. Check EMCLAB_DATA_DIR.", returncode=2)
        if file.is_dir() or (database and str(file.resolve()).startswith(str(database))):
            raise CommandError(f"{file} cannot be the backup. Name a file of its own.", returncode=2)
        if file.exists() and not replace:
            raise CommandError(f"{file} exists. Name another file, or add --replace.", returncode=2)
        try:
            with database_errors_explained():
                manifest = back_up(file)
        except (BackupError, OSError) as error:
            cause = getattr(error, "strerror", None) or error
            raise CommandError(f"No backup was written to {file}: {cause}", returncode=2) from error
        rows = sum(table["rows"] for table in manifest["tables"].values())
        self.stdout.write(f"Backed up {rows} records to {file} ({file.stat().st_size / 1e6:.1f} MB).")
