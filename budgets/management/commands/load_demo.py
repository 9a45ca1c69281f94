import secrets
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from budgets.management.demo import ACCOUNTS, create_demo_lab
from emclab.accounts.models import Laboratory, User
from emclab.accounts.services import change_user


class Command(BaseCommand):
    help = "Fill the demo's data folder with an example lab. `serve --demo` runs it."

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.DEMO:
            raise CommandError(
                "This would put made-up budgets among real ones. Use `serve --demo`.", returncode=2
            )
        if not Laboratory.objects.exists():
            self.stdout.write("Making the example lab and its reports…")
            self.stdout.flush()
            create_demo_lab()
        # New at each start, so that there is no default password and none to forget.
        password = secrets.token_urlsafe(9)
        for user in User.objects.filter(username__in=["manager", *ACCOUNTS]):
            change_user(user=user, password=password)
        self.stdout.write(f"Sign in as manager, engineer or auditor with the password {password}")
