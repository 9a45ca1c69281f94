from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone


def test_managers_are_told_what_is_coming_due(manager, engineer, instrument, certify, budget_in, mailoutbox):
    for user in (manager, engineer):
        user.email = f"{user.username}@lab.example"
        user.save()
    for kind, days_ago in {"antenna": 400, "cable": 335, "clamp": 334}.items():
        certify(instrument(kind), days_ago=days_ago)
    certify(instrument("probe", status="retired"), days_ago=400)
    soon = timezone.localdate() + timedelta(days=30)
    due, overdue, later = (
        budget_in("approved", review_by=str(day)) for day in (soon, "2020-01-01", "2099-01-01")
    )
    call_command("remind")
    [message] = mailoutbox
    assert message.to == ["manager@lab.example"]
    assert all(
        words in message.body
        for words in ("antenna: expired on", f"cable: due on {soon}", f"{due}-R1", f"{overdue}-R1")
    )
    assert not any(words in message.body for words in ("clamp", "probe", f"{later}-R1"))


def test_nothing_is_sent_when_nothing_is_due_and_a_missing_address_is_an_error(
    manager, instrument, certify, mailoutbox
):
    certify(instrument("antenna"))
    call_command("remind")
    with pytest.raises(CommandError, match="No manager has an e-mail address"):
        call_command("remind", "--days", "365")
    assert mailoutbox == []
