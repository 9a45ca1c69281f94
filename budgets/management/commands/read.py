import json
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from budgets.metrology import InputError
from budgets.readers import ReadError, ReadOptions
from budgets.readers.certificate_pdf.reader import read_table_file
from budgets.readers.files import grids
from budgets.readers.traces.reader import MAX_BYTES

BAD_INPUT = 2
_FLAGS = {
    "frequency_unit": "--frequency-unit",
    "unit": "--unit",
    "decimal": "--decimal",
    "encoding": "--encoding",
    "columns": "--options",
    "region": "--options",
    "sheet": "--options",
}


class Command(BaseCommand):
    help = "Print, as JSON, what a file would be imported as. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=[*MAX_BYTES, "budget"])
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument(
            "--frequency-unit", metavar="U", help="Hz, kHz, MHz or GHz, if the file states none"
        )
        parser.add_argument("--unit", metavar="U", help="such as dB/m or dBuV, if the file states none")
        parser.add_argument("--decimal", metavar="MARK", help="“.” or “,”, if the numbers do not show it")
        parser.add_argument("--encoding", metavar="NAME", help="such as windows-1251, if the text is garbled")
        parser.add_argument(
            "--options", metavar="JSON", help="the region, and corrections to columns and sign"
        )

    def handle(self, *args: Any, kind: str, file: Path, **flags: Any) -> None:
        try:
            with file.open("rb") as source:
                content = source.read(MAX_BYTES.get(kind, grids.MAX_BYTES) + 1)
            preview = _preview(kind, content, file.name, _options(flags))
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.", returncode=BAD_INPUT) from error
        except InputError as error:
            causes = [
                f"{each.message} (See {_FLAGS[each.field]}.)"
                if each.field in _FLAGS and kind != "budget"
                else each.message
                if each.field == "file"
                else str(each)
                for each in error.problems
            ]
            raise CommandError(f"{file}: {' '.join(causes)}", returncode=BAD_INPUT) from error
        self.stdout.write(json.dumps(preview, allow_nan=False))


def _options(flags: dict[str, Any]) -> ReadOptions:
    try:
        given = json.loads(flags["options"] or "{}")
    except (ValueError, RecursionError):
        raise ReadError("--options is not valid JSON.") from None
    if isinstance(given, dict):
        given |= {
            name: flags[name] for name in ("frequency_unit", "unit", "decimal", "encoding") if flags[name]
        }
    return ReadOptions.from_dict(given)


def _preview(kind: Any, content: bytes, name: str, options: ReadOptions) -> dict[str, object]:
    if kind != "budget":
        return read_table_file(kind, content, name=name, options=options).as_dict()
    if options != ReadOptions(encoding=options.encoding):
        raise ReadError("A budget is read without units or options.")
    from budgets.services.budgets.import_preview import preview_budget

    return preview_budget(content, name=name, encoding=options.encoding or "")
