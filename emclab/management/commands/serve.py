import os
import socket
import subprocess
import sys
from ctypes.util import find_library
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.db import connection
from django.urls import reverse

from emclab.accounts.models import Laboratory
from emclab.accounts.services import first_run_key
from emclab.database.upgrading import upgrade_database
from emclab.serving.memory import run_apart
from emclab.serving.servers import run_gunicorn, run_waitress


class Command(BaseCommand):
    help = "Bring the database up to date and serve the site."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.allow_abbrev = False  # emclab.cli looks for --demo by its full name
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--host", default="127.0.0.1", help="The address to listen on; loopback by default."
        )
        parser.add_argument(
            "--demo", action="store_true", help="Serve an example lab from a folder of its own."
        )
        parser.add_argument(
            "--workers", type=int, metavar="N", help="Serve with gunicorn, in N processes. Not on Windows."
        )

    def handle(
        self, *args: Any, host: str, port: int, demo: bool, workers: int | None, **options: Any
    ) -> None:
        if workers is not None and (workers < 1 or os.name == "nt"):
            raise CommandError("--workers takes 1 or more, and does not work on Windows.", returncode=2)
        _require_pango()
        listener = _listen(host, port)
        run_apart(lambda: self._prepare(demo))
        address = _local_address(listener, host)
        if not Laboratory.objects.exists():
            site = settings.PUBLIC_ADDRESS or address
            link = site + reverse("first-run", args=[first_run_key()])
            self.stdout.write(f"Set up your lab with this one-time link:\n  {link}")
        where = settings.DATA_DIR if connection.vendor == "sqlite" else connection.display_name
        self.stdout.write(f"emclab is at {address}/ with its data in {where}. Ctrl+C stops it.")
        self.stdout.flush()
        if workers:
            run_gunicorn(listener, workers)
        else:
            run_waitress(listener)

    def _prepare(self, demo: bool) -> None:
        upgrade_database(self.stdout.write)
        if demo:
            call_command("load_demo", stdout=self.stdout)


def _require_pango() -> None:
    """Without it the server would look healthy until the first approval."""
    if all(map(find_library, ("pango-1.0", "pangoft2-1.0"))):
        return
    # Only WeasyPrint knows every place to look, and it is too large to load here for nothing.
    if subprocess.run([sys.executable, "-c", "import weasyprint"], capture_output=True).returncode:
        raise CommandError(
            "Reports need Pango, which cannot be loaded. On Debian or Ubuntu, install libpango-1.0-0, "
            "libpangoft2-1.0-0 and libharfbuzz-subset0. For Windows, see docs/running.md.",
            returncode=2,
        )


def _listen(host: str, port: int) -> socket.socket:
    name = "0.0.0.0" if host == "*" else host.strip("[]")
    try:
        return socket.create_server((name, port), family=socket.AF_INET6 if ":" in name else socket.AF_INET)
    except (OSError, OverflowError, ValueError, TypeError) as error:
        raise CommandError(f"Cannot listen on {host}:{port}: {error}. Try --port.", returncode=2) from error


def _local_address(listener: socket.socket, host: str) -> str:
    bound, port = listener.getsockname()[:2]
    name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(bound, host.strip("[]"))
    return f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"
