"""A large lab, made by copying rows: approving 10,000 revisions would typeset as many reports."""

from copy import copy
from datetime import timedelta

from django.db import connection, transaction
from django.utils import timezone

from budgets.models import (
    Budget,
    CalibrationTable,
    Certificate,
    Instrument,
    Revision,
    Setup,
    SetupPlace,
    Standing,
)
from budgets.models.compliance import ScanAssessment, Statement
from emclab.history.models import Change
from tests.approved_example import approve_table_a2


def copied(record, /, **changes):
    twin = copy(record)
    twin.pk = None
    for name, value in changes.items():
        setattr(twin, name, value)
    return twin


@transaction.atomic
def add_records(manager, *, budgets, revisions):
    """Each budget has its own set-up, instrument, certificate and statement; every fifth has a draft."""
    model = Revision.objects.order_by("pk").first() or approve_table_a2(manager, setup="first")
    numbers, now = range(start := Setup.objects.count(), start + budgets), timezone.now()
    made = Budget.objects.bulk_create(Budget(reference=f"UB-X{n}") for n in numbers)
    ended = {"status": "superseded", "ended_at": now}
    draft = {"status": "draft", "approved_at": None, "report": None, "record": ""}
    stored = Revision.objects.bulk_create(
        (
            copied(
                model,
                budget=budget,
                number=number,
                setup=f"room-{n}",
                document=model.document | {"setup": f"room-{n}"},
                **state,
            )
            for n, budget in zip(numbers, made, strict=True)
            for number, state in enumerate([*[ended] * (revisions - 1), {}, *[draft] * (n % 5 == 0)], 1)
        ),
        batch_size=200,
    )
    Standing.objects.bulk_create(Standing(revision=each) for each in stored if each.approved_at)
    instruments = Instrument.objects.bulk_create(
        Instrument(key=f"cable-{n}", kind="cable", model="Cable") for n in numbers
    )
    certificates = Certificate.objects.bulk_create(
        Certificate(
            instrument=each,
            number="1",
            calibrated_on=now.date(),
            due_on=now.date() + timedelta(days=index % 365),
        )
        for index, each in enumerate(instruments)
    )
    CalibrationTable.objects.bulk_create(
        CalibrationTable(certificate=each, quantity="loss", point_data=bytes(16)) for each in certificates
    )
    setups = Setup.objects.bulk_create(Setup(slug=f"room-{n}", name="Room") for n in numbers)
    SetupPlace.objects.bulk_create(
        SetupPlace(setup=setup, instrument=each, position=0)
        for setup, each in zip(setups, instruments, strict=True)
    )
    common = {"item": "Item", "record": "{}"}
    assessments = ScanAssessment.objects.bulk_create(
        ScanAssessment(
            levels_id=model.report_id,
            created_by=manager,
            test_date=now.date(),
            rule="cispr",
            verdict="pass",
            **common,
        )
        for _ in numbers
    )
    Statement.objects.bulk_create(
        Statement(
            serial=n + 1,
            number=f"SC-{n}",
            assessment=each,
            issued_by=manager,
            issued_at=now,
            report_id=model.report_id,
            **common,
        )
        for n, each in zip(numbers, assessments, strict=True)
    )
    change = Change.objects.first()
    Change.objects.bulk_create(copied(change) for _ in stored)
    if connection.vendor == "postgresql":  # whose autovacuum would do this, but cannot see into a test
        connection.cursor().execute("ANALYZE")
