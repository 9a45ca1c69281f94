"""The command line: manage.py in a checkout, emclab once installed."""

import io
import os
import sys


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "emclab.settings")
    if sys.argv[1:2] == ["serve"] and "--demo" in sys.argv:
        # The settings are read before the command is, and the demo must never touch a real database.
        os.environ["EMCLAB_DEMO"] = "true"
    for stream in (sys.stdout, sys.stderr):
        # A console or a pipe in a code page such as cp1252 lacks δ and −.
        if isinstance(stream, io.TextIOWrapper) and stream.errors in ("strict", "surrogateescape"):
            stream.reconfigure(errors="backslashreplace")
    from django.core.management import execute_from_command_line

    try:
        execute_from_command_line(sys.argv)
    except KeyboardInterrupt:
        sys.exit(130)
