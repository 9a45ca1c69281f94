import io
from smtplib import SMTPRecipientsRefused

import pytest
from axes.models import AccessAttempt
from django.core.management import CommandError, call_command


def test_retrying_does_not_lengthen_a_lock_out_and_a_new_password_lifts_it(client, manager, monkeypatch):
    def sign_in(password):
        return client.post("/sign-in/", {"username": "manager", "password": password}).status_code

    assert [sign_in("wrong") for _ in range(10)][-1] == 429
    locked_at = AccessAttempt.objects.get().attempt_time
    assert (sign_in("wrong"), AccessAttempt.objects.get().attempt_time) == (429, locked_at)
    monkeypatch.setattr("getpass.getpass", lambda prompt: "another passphrase")
    call_command("changepassword", "manager", stdout=io.StringIO())
    assert sign_in("another passphrase") == 302


@pytest.mark.parametrize(
    ("error", "message", "printed"),
    [
        (SMTPRecipientsRefused({}), "refused second_manager@example.org", "Sent to manager@example.org.\n"),
        (UnicodeEncodeError("ascii", "ä", 0, 1, ""), "must be ASCII", ""),
    ],
)
def test_a_reminder_that_did_not_go_out_is_an_error(
    manager, second_manager, instrument, certify, monkeypatch, error, message, printed
):
    def send_mail(subject, body, sender, addresses):
        if addresses != [manager.email]:
            raise error

    for each in (manager, second_manager):
        each.email = f"{each.username}@example.org"
        each.save()
    certify(instrument("receiver"), days_ago=360)
    monkeypatch.setattr("budgets.management.commands.remind.send_mail", send_mail)
    with pytest.raises(CommandError, match=message):
        call_command("remind", stdout=(output := io.StringIO()))
    assert output.getvalue() == printed
