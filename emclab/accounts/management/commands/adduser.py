import sys
from getpass import getpass
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError, CommandParser

from emclab.accounts.models import Role
from emclab.accounts.services import create_token, create_user
from emclab.database.upgrading import upgrade_database


class Command(BaseCommand):
    help = "Create a user."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--role", required=True, choices=Role.values)
        parser.add_argument("--email", default="")
        parser.add_argument("--until", metavar="DATE", help="The last day of access, such as 2027-01-31.")
        parser.add_argument(
            "--token", action="store_true", help="Ask for no password, and print an API token."
        )

    def handle(self, *args: Any, name: str, role: str, token: bool, **options: Any) -> None:
        upgrade_database(self.stdout.write)  # so that it also works before the first `serve`
        try:
            user = create_user(
                username=name,
                role=role,
                password=None if token else _asked_password(),
                email=options["email"],
                access_until=options["until"],
            )
        except ValidationError as error:
            raise CommandError(" ".join(error.messages), returncode=2) from error
        self.stdout.write(f"Created {name} with the role {role}.")
        if token:
            self.stdout.write(create_token(user=user, name="Made by adduser")[1])


def _asked_password() -> str:
    if not sys.stdin.isatty():
        password = sys.stdin.readline().rstrip("\r\n")
    elif (password := getpass("Password: ")) != getpass("Password again: "):
        raise ValidationError("The two passwords differ.")
    validate_password(password)
    return password
