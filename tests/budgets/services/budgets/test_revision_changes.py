import pytest

from budgets.services.budgets import workflow

pytestmark = pytest.mark.usefixtures("quick_reports")


@pytest.fixture
def revised(approve, linked, manager):
    """Rows with k = 2, so that U is the root sum of the squares of their limits."""

    def document(limits, **changes):
        rows = [
            {
                "symbol": symbol,
                "name": symbol,
                "distribution": "normal",
                "k": 2,
                "plus": a,
                "minus": a,
                "rationale": "Test",
            }
            for symbol, a in limits.items()
        ]
        return linked({}, contributions=rows, **changes)

    def revise(before, after, **changes):
        budget = approve(document(before)).budget
        workflow.revise(user=manager, budget=budget, reason="Test")
        return workflow.save_draft(user=manager, budget=budget, document=document(after, **changes))

    return revise


def test_each_change_has_its_effect_on_u_lab(revised, api, auditor):
    draft = revised({"a": 3, "b": 1, "gone": 12}, {"a": 3, "b": 4, "new": 12}, title="Other")
    changes = api(auditor).get(f"/api/v1/budgets/{draft.budget_id}/changes/").json()
    assert (changes["before"], changes["after"], changes["difference"]) == ("12.4 dB", "13.0 dB", "+0.6 dB")
    # 13 − √154, 13 − 5 and 13 − √313.
    assert [(row["symbol"], row["change"], row["effect"]) for row in changes["rows"]] == [
        ("b", "changed", "+0.590"),
        ("new", "added", "+8.00"),
        ("gone", "removed", "−4.69"),
    ]
    assert changes["rows"][0]["details"] == [["Limits", "±1", "±4"]]
    assert changes["general"] == [{"what": "Title", "before": "Linked", "after": "Other", "effect": "none"}]


def test_a_correlation_has_an_effect_and_a_row_that_the_model_needs_has_no_separate_one(
    revised, api, auditor
):
    draft = revised({"a": 3}, {"a": 3, "b": 4}, model="a + b", correlations=[["a", "b", 1]])
    changes = api(auditor).get(f"/api/v1/budgets/{draft.budget_id}/changes/").json()
    assert [(each["what"], each["effect"]) for each in changes["general"]] == [
        ("Model equation", "none"),
        ("Correlations", "+2.00"),
    ]
    assert changes["rows"][0]["effect"] is None


def test_the_comparison_is_on_the_page_and_frozen_with_the_approval(revised, client, manager):
    draft = revised({"a": 3}, {"a": 5})
    client.force_login(manager)
    assert "+2.00" in client.get(draft.get_absolute_url()).text
    workflow.submit(user=manager, budget=draft.budget)
    assert (
        workflow.approve(user=manager, budget=draft.budget).frozen["changes"]["rows"][0]["effect"] == "+2.00"
    )
