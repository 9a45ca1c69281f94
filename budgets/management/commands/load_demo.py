import json
import secrets
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import transaction
from django.utils import timezone

from budgets.services import workflow
from budgets.services.examples import EXAMPLE_MARKS
from budgets.shipped import templates
from emclab.accounts.models import Laboratory, User
from emclab.accounts.services import change_user, create_user, set_up_laboratory

ACCOUNTS = {"engineer": "Test engineer", "auditor": "Auditor"}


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
            _create_lab(json.loads((settings.FIXTURES_DIR / "demo.json").read_text(encoding="utf-8")))
        # New at each start, so that there is no default password and none to forget.
        password = secrets.token_urlsafe(9)
        for user in User.objects.filter(username__in=["manager", *ACCOUNTS]):
            change_user(user=user, password=password)
        self.stdout.write(f"Sign in as manager, engineer or auditor with the password {password}")


@transaction.atomic
def _create_lab(demo: dict[str, Any]) -> None:
    lab = Laboratory(**demo["laboratory"], second_person_approval=True)
    manager = set_up_laboratory(laboratory=lab, username="manager", display_name="Quality manager")
    engineer, _ = (
        create_user(username=role, role=role, display_name=name) for role, name in ACCOUNTS.items()
    )
    for plan in demo["budgets"]:
        review_by = timezone.localdate() + timedelta(days=plan.get("review_in_days", 365))
        document = templates()[plan["template"]].document | {
            "setup": plan["setup"],
            "review_by": str(review_by),
        }
        document = _with_values(
            document, demo["rows"] | plan.get("rows", {}), keep_examples=bool(plan["steps"])
        )
        budget = workflow.create_budget(user=engineer, document=document).budget
        for step in plan["steps"]:
            user = manager if step in ("approve", "send-back") else engineer
            workflow.act(step, user=user, budget=budget, reason=plan.get("reason", ""), expected=workflow.ANY)
            if step == "revise":
                workflow.save_draft(
                    user=engineer, budget=budget, document=_with_values(document, plan["revised"])
                )


def _with_values(
    document: dict[str, Any], values: dict[str, Any], *, keep_examples: bool = False
) -> dict[str, Any]:
    def filled(row: dict[str, Any]) -> dict[str, Any]:
        if row["symbol"] not in values:
            return row | {"example": False, "example_kept": True} if keep_examples else row
        limit, rationale = values[row["symbol"]]
        own = {key: value for key, value in row.items() if key not in EXAMPLE_MARKS}
        return own | {"plus": limit, "minus": limit, "rationale": rationale}

    return document | {"contributions": [filled(row) for row in document["contributions"]]}
