import pytest
from django.urls import reverse

from budgets.models import Budget, Revision
from budgets.presentation.formatting import subscripts
from budgets.services.budgets import workflow
from budgets.services.budgets.evaluating import evaluate_draft
from budgets.services.catalogue import entries
from budgets.services.catalogue.current import current_catalogue
from budgets.services.catalogue.shipped import templates

LATER_EDITION = "CISPR 16-4-2:2011+A1:2014+A2:2018"
SCOPE = {"title": "Ours", "low": "150 kHz", "high": "30 MHz", "edition": "CISPR 16-4-2:2003"}


@pytest.fixture
def browser_client(client, lab, manager):
    client.force_login(manager)
    return client


def test_every_template_becomes_a_draft_with_its_offered_details(browser_client):
    for key, template in templates().items():
        url = reverse("budget-new-template", args=[key])
        offered = {field.name: field.value() or "" for field in browser_client.get(url).context["form"]}
        assert browser_client.post(url, offered).status_code == 302, key
        draft = Revision.objects.latest("pk")
        assert list(draft.band_hz) == template.document["band_hz"]
        rows, count = draft.document["contributions"], len(template.document["contributions"])
        assert all(row["example"] for row in rows[:count])
        # Stecher's article leaves out some required quantities; they are added as blanks.
        assert {row["plus"] for row in rows[count:]} == ({None} if "stecher" in key else set()), key
        assert browser_client.get(draft.get_absolute_url()).status_code == 200


def test_the_required_quantities_start_blank(browser_client):
    scope = SCOPE | {"measurement_type": "conducted-mains-amn", "setup": "room-1", "distance_m": "0,8"}
    browser_client.post(reverse("budget-new-blank"), scope)
    draft = Revision.objects.get()
    assert (draft.setup, draft.distance_m, draft.band_hz) == ("room-1", 0.8, (150e3, 30e6))
    rows = draft.document["contributions"]
    assert len(rows) >= 9  # Table A.2 of CISPR 16-4-2:2003 has nine.
    assert {row["plus"] for row in rows} == {None}
    assert "no result" in browser_client.get(draft.get_absolute_url()).text


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"low": "40 MHz"}, "high"),
        ({"low": "low"}, "low"),
        ({"low": "30"}, "low"),
        ({"low": "", "high": ""}, "low"),
        ({"distance_m": "-3"}, "distance_m"),
    ],
)
def test_bad_details_keep_what_was_typed(browser_client, change, field):
    response = browser_client.post(reverse("budget-new-template", args=["cispr-16-4-2-a2"]), SCOPE | change)
    assert list(response.context["form"].errors) == [field]
    assert 'value="Ours"' in response.text
    assert not Budget.objects.exists()


def test_a_copy_has_the_rows_and_asks_again_about_kept_examples(browser_client, manager, published):
    document = published()
    document["contributions"][0] |= {"example_kept": True, "example_source": "Table A.2"}
    original = workflow.create_budget(user=manager, document=document)
    browser_client.post(reverse("budget-copy", args=[original.budget_id]), SCOPE)
    rows = Revision.objects.get(title="Ours").document["contributions"]
    assert rows[0]["example"]
    assert rows[1:] == original.document["contributions"][1:]


def test_a_stale_action_is_refused_and_keeps_the_reason(browser_client, budget_in):
    budget = budget_in("submitted")
    form = {"revision": 1, "etag": "old", "reason": "Check the mismatch"}
    response = browser_client.post(reverse("budget-send-back", args=[budget.pk]), form)
    assert response.status_code == 412
    assert "Check the mismatch" in response.text


def test_an_auditor_is_offered_no_change(client, auditor, budget_in):
    client.force_login(auditor)
    for status in ("draft", "submitted", "approved"):
        budget = budget_in(status)
        page = client.get(budget.get_absolute_url()).text
        assert "report.pdf" in page
        assert f'action="/budgets/{budget.pk}/' not in page


def test_the_home_page_shows_what_waits_and_what_is_in_force(browser_client, budget_in):
    budget_in("submitted")
    budget_in("approved", "cispr-16-4-1-e2", review_by="2020-01-01")
    page = browser_client.get("/").text
    assert all(text in page for text in ("Awaits approval", "was due on 2020-01-01", "5.36", "Add 0.16 dB"))


def test_an_edition_backs_an_approval_only_once_confirmed(browser_client, manager, published):
    document = published(reference_edition=LATER_EDITION)
    browser_client.post(reverse("catalogue-confirm"), {"edition": LATER_EDITION})
    assert [problem.field for problem in evaluate_draft(document).obstacles] == ["reference_edition"]
    page = browser_client.post(
        reverse("catalogue-confirm"), {"edition": LATER_EDITION, "checked": "on"}, follow=True
    )
    assert f"own copy by {manager}" in page.text
    assert evaluate_draft(document).obstacles == []


def test_a_lab_adds_a_type_an_edition_and_a_quantity(browser_client, manager, published):
    def add(addition, **values):
        form = {f"{addition}-{name}": value for name, value in values.items()}
        return browser_client.post(reverse(f"catalogue-add-{addition}"), form).status_code

    own = {"edition": "In-house 1", "measurement_type": "tem-cell"}
    assert add("type", name="TEM cell", emission="on") == 302
    assert add("u-cispr", **own, low="100 kHz", high="1 GHz", value="3,0") == 302
    assert add("u-cispr", **own, low="500 MHz", high="2 GHz", value="4") == 400
    assert add("u-cispr", **own | {"edition": LATER_EDITION}, low="1 MHz", high="2 MHz", value="4") == 400
    assert add("quantity", **own, name="Septum height") == 302
    entries.confirm_edition(user=manager, edition="In-house 1")

    evaluated = evaluate_draft(published(measurement_type="tem-cell", reference_edition="In-house 1"))
    assert evaluated.result_data["excess"] == 0.59
    assert ["septum height" in str(problem).lower() for problem in evaluated.obstacles] == [True]
    assert add("u-cispr", **own, low="1 GHz", high="2 GHz", value="4") == 302
    assert not current_catalogue().editions["In-house 1"].confirmed
    assert "Septum height" in browser_client.get(reverse("catalogue")).text


def test_a_listed_draft_follows_a_change_of_rounding(browser_client, budget_in, lab):
    budget_in("draft")
    budget_in("approved")
    lab.rounding_digits = 2
    lab.save()
    listed = browser_client.get(reverse("budget-list")).context["page"]
    assert [revision.reported for revision in listed] == ["3.6", "3.59"]


def test_a_budgets_page_shows_its_sections(browser_client, manager, published):
    document = published()
    for row in document["contributions"][:2]:
        row["group"] = "Signal path"
    page = browser_client.get(workflow.create_budget(user=manager, document=document).get_absolute_url()).text
    assert (page.count(">Signal path</th>"), page.count(">Other rows</th>")) == (1, 1)


@pytest.mark.parametrize(("kind", "named"), [("conducted-mains-amn", True), ("radiated-immunity", False)])
def test_only_an_emission_has_a_u_lab(browser_client, manager, kind, named):
    document = next(
        each.document for each in templates().values() if each.document["measurement_type"] == kind
    )
    page = browser_client.get(workflow.create_budget(user=manager, document=document).get_absolute_url()).text
    assert ("<dt><i>U</i><sub>lab</sub>" in page) is named


def test_symbols_in_a_sentence_are_set_and_other_words_left_alone():
    assert subscripts("<U_lab>, u_c, band_hz, a_scan.csv") == (
        "&lt;<i>U</i><sub>lab</sub>&gt;, u<sub>c</sub>, band_hz, a_scan.csv"
    )


def test_the_first_steps_are_offered_until_a_budget_is_in_force(browser_client, manager, published):
    budget = workflow.create_budget(user=manager, document=published()).budget
    assert "First steps" in browser_client.get("/").text
    workflow.submit(user=manager, budget=budget)
    workflow.approve(user=manager, budget=budget)
    assert "First steps" not in browser_client.get("/").text
