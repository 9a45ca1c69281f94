"""Building a scope's drafts beside posting them, and u-lab/table/ beside one u-lab/."""

from typing import Any
from unittest.mock import patch

from scripts.benchmarks.lab import (
    against,
    answer_everything,
    call,
    cpu_seconds,
    radiated_setup,
    temporary_lab,
)

U_LAB = "u-lab/?measurement_type=radiated-oats-sac&frequency=100MHz&setup=room-1&distance_m=3"


def declare(manager: Any, client: Any, rooms: range) -> None:
    for room in rooms:
        setup = radiated_setup(manager, f"room-{room}")
        call(
            client,
            "scope/entries/",
            {"measurement_type": "radiated-oats-sac", "setup": setup.slug, "distances_m": [3, 10]},
        )
    answer_everything(client)


def main(manager: Any, client: Any) -> None:
    from budgets.models import Revision

    declare(manager, client, range(5))
    call(client, "scope/build/", {})
    declare(manager, client, range(5, 15))
    building = cpu_seconds(lambda: call(client, "scope/build/", {}))
    documents = list(Revision.objects.order_by("pk").values_list("document", flat=True))[20:]
    ids = list(Revision.objects.values_list("budget", flat=True))
    posting = cpu_seconds(lambda: [call(client, "budgets/", each) for each in documents])
    ratio = against(building / posting, 2)
    print(f"Building {len(documents)} drafts: {building:.2f} s; posting them {posting:.2f} s: {ratio}")

    with patch("reports.pdf.budget_report.render_pdf", lambda record: record["content_hash"].encode()):
        for step in ("submit", "approve"):
            call(client, f"budgets/{step}/", {"budgets": ids})
    table, one = (cpu_seconds(lambda path=path: call(client, path), 50) for path in ("u-lab/table/", U_LAB))
    rows = len(call(client, "u-lab/table/")["rows"])
    ratio = against(table / one, 5)
    print(f"u-lab/table/ of {rows} budgets: {table * 1e3:.1f} ms; one u-lab/ {one * 1e3:.1f} ms: {ratio}")


if __name__ == "__main__":
    with temporary_lab() as lab:
        main(*lab)
