from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.core.wsgi import get_wsgi_application
from django.urls import reverse
from waitress.server import create_server

from emclab.accounts.models import Laboratory
from emclab.accounts.services import first_run_key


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

    def handle(self, *args: Any, host: str, port: int, demo: bool, **options: Any) -> None:
        try:
            server = create_server(get_wsgi_application(), host=host, port=port, threads=8)
        except (OSError, OverflowError, ValueError) as error:
            raise CommandError(
                f"Cannot listen on {host}:{port}: {error}. Try --port.", returncode=2
            ) from error
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        call_command("migrate", verbosity=0)
        if demo:
            call_command("load_demo", stdout=self.stdout)
        address = (
            f"http://{'127.0.0.1' if host == '0.0.0.0' else host}:{getattr(server, 'effective_port', port)}"
        )
        if not Laboratory.objects.exists():
            link = address + reverse("first-run", args=[first_run_key()])
            self.stdout.write(f"Set up your lab with this one-time link:\n  {link}")
        self.stdout.write(f"emclab is at {address}/ with its data in {settings.DATA_DIR}. Ctrl+C stops it.")
        self.stdout.flush()
        server.run()
