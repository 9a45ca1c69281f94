from budgets.services.budgets import workflow
from budgets.services.equipment.instruments import save_instrument
from emclab.history.models import Change
from emclab.history.wording import event_of, log_line
from tests.budgets.conftest import budget_in, quick_reports  # noqa: F401


def events(subject):
    return [event_of(each) for each in Change.objects.filter(subject__startswith=subject).order_by("pk")]


def test_each_step_of_a_budget_is_called_by_its_name(api, manager, engineer, budget_in):  # noqa: F811
    budget = budget_in("revised")
    workflow.submit(user=engineer, budget=budget)
    workflow.send_back(user=manager, budget=budget, reason="Use the new survey.")
    workflow.submit(user=engineer, budget=budget)
    workflow.approve(user=manager, budget=budget)
    workflow.withdraw(user=manager, budget=budget, reason="The room is closed.")
    first = ["added", "submitted", "approved"]
    second = ["added", "submitted", "sent back", "submitted", "superseded", "approved", "withdrawn"]
    assert events("budget/") == first + second
    latest = api(manager).get("/api/v1/history/?topic=budgets").data["results"][0]
    assert (latest["action"], latest["event"]) == ("changed", "withdrawn")

    lines = [log_line(each) for each in Change.objects.filter(topic="budgets")]
    shown = [field.after for line in lines for field in line.unfolded]
    assert shown == ["The room is closed.", "Use the new survey.", "Test"]
    assert all(len(line.folded + line.unfolded) == len(line.change.fields) for line in lines)


def test_an_edit_stays_an_edit_and_shows_what_it_changed(engineer, instrument):
    cable = instrument("cable")
    save_instrument(user=engineer, instrument=cable, location="Store")
    assert [(each.name, each.after) for each in log_line(Change.objects.first()).unfolded] == [
        ("location", "Store")
    ]
    save_instrument(user=engineer, instrument=cable, status="out-of-service")
    assert events("instrument/") == ["added", "changed", "taken out of service"]
