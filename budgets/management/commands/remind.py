from collections.abc import Iterator
from datetime import date, timedelta
from smtplib import SMTPRecipientsRefused
from typing import Any

from django.core.mail import send_mail
from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from budgets.services.budgets.staleness import reviews_due, stale_revisions, stale_warnings
from budgets.services.equipment.due import NOTICE, instruments_due
from budgets.services.recalibration.rechecks import decide_pending, describe_recheck, open_rechecks
from emclab.accounts.models import Laboratory, Role, User
from emclab.database.state import require_current_database

MOST_DAYS = 3660


class Command(BaseCommand):
    help = "E-mail the managers what is coming due, and the statements that are in doubt."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--days", type=int, default=NOTICE.days, help="How far ahead to look.")
        parser.add_argument("--dry-run", action="store_true", help="Print the message and send nothing.")

    def handle(self, *args: Any, days: int, dry_run: bool, **options: Any) -> None:
        if not 0 <= days <= MOST_DAYS:
            raise CommandError(f"--days must lie between 0 and {MOST_DAYS}.", returncode=2)
        require_current_database()
        lab = Laboratory.current()
        with timezone.override(lab.time_zone):
            today = timezone.localdate()
        body = "\n\n".join(_sections(today, today + timedelta(days=days)))
        if dry_run or not body:
            self.stdout.write(body or "Nothing is coming due, so nothing is sent.")
            return
        managers = User.objects.filter(role=Role.MANAGER, is_active=True)
        if not (addresses := [each.email for each in managers if each.email]):
            raise CommandError("No manager has an e-mail address. Enter one on the Users page.", returncode=2)
        refused = _send(" ".join(f"Coming due at {lab.name or 'the lab'}".split()), body, addresses)
        if sent := [each for each in addresses if each not in refused]:
            self.stdout.write(f"Sent to {', '.join(sent)}.")
        for manager in managers.filter(email=""):
            self.stdout.write(f"{manager} has no e-mail address, and was not told.")
        if refused:
            raise CommandError(f"The mail server refused {', '.join(refused)}. Check the Users page.")


def _send(subject: str, body: str, addresses: list[str]) -> list[str]:
    """Return those that the server refused. Of a message to several, Django would not tell."""
    refused = []
    for address in addresses:
        try:
            send_mail(subject, body, None, [address])
        except SMTPRecipientsRefused:
            refused.append(address)
        except UnicodeError:
            message = "The mail server’s user name and password must be ASCII. Check EMCLAB_EMAIL_URL."
            raise CommandError(message, returncode=2) from None
        except OSError as error:
            raise CommandError(f"The message could not be sent: {error}. Check EMCLAB_EMAIL_URL.") from error
    return refused


def _sections(today: date, horizon: date) -> Iterator[str]:
    decide_pending(open_rechecks())
    sections = {
        "Statements in doubt": [describe_recheck(each) for each in open_rechecks()],
        "Calibrations": [
            f"{each}: {'expired' if due < today else 'due'} on {due}"
            for each in instruments_due(horizon)
            for due in [vars(each)["due_on"]]
        ],
        "Reviews": [f"{each} {each.title}: due on {each.review_by}" for each in reviews_due(today, horizon)],
        "Budgets that need a look": [
            f"{each} {each.title}: {' '.join(stale_warnings(each, today))}" for each in stale_revisions(today)
        ],
    }
    return ("\n- ".join([heading, *lines]) for heading, lines in sections.items() if lines)
