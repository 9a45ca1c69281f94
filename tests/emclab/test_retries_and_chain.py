import pytest
from django.db import connection

from budgets.models import Instrument
from budgets.services.integrity.guards import lift_guards
from emclab.accounts.models import AnsweredRequest, Token
from emclab.history.chain import breaks_in_chain, seal_from
from emclab.history.models import Change, ChangeSeal


def test_a_form_that_is_sent_twice_is_done_once(client, engineer):
    client.force_login(engineer)

    def send(rendering):
        form = {"kind": "cable", "model": "K", "status": "in-service", "csrfmiddlewaretoken": rendering}
        return client.post("/instruments/new/", form, headers={"Accept": "text/html"})["Location"]

    assert send("first") == send("first") != send("second")
    assert Instrument.objects.count() == 2


@pytest.mark.parametrize("fault", ["entry removed", "seal removed too", "altered"])
def test_the_chain_shows_what_was_done_to_the_history(manager, engineer, auditor, fault):
    seal_from(0)
    assert list(breaks_in_chain()) == []
    connection.check_constraints()
    lift_guards()
    entry = Change.objects.filter(title="User engineer")
    if fault == "seal removed too":
        ChangeSeal.objects.filter(change__in=entry).delete()
    entry.update(who="another") if fault == "altered" else entry.delete()
    assert [is_removed for is_removed, _ in breaks_in_chain()] == [fault != "altered"]


def test_a_reload_makes_no_second_token_and_its_secret_is_not_kept(client, manager):
    client.force_login(manager)
    form = {"user": manager.pk, "name": "Bench", "csrfmiddlewaretoken": "one"}
    answers = [client.post("/tokens/", form, headers={"Accept": "text/html"}) for _ in range(2)]
    assert ([each.status_code for each in answers], Token.objects.count()) == ([200, 302], 1)
    assert AnsweredRequest.objects.get().body == ""
