"""Eight threads try to issue the statements of four assessments. Prints what each got."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

import django

django.setup()


def slow_pdf(record):
    time.sleep(0.05)
    return record["content_hash"].encode()


def main():
    from django.core.management import call_command
    from django.utils import timezone

    from budgets.readers import ReadOptions, read_traces
    from budgets.services.compliance import assessments, scans, statements
    from budgets.services.equipment import certificates, instruments
    from emclab.accounts.models import Laboratory, User
    from emclab.errors import WrongState
    from tests.approved_example import approve_table_a2

    call_command("migrate", verbosity=0)
    Laboratory.objects.create(name="Test Laboratory")
    user, today = User.objects.create(username="manager", role="manager"), timezone.localdate()
    approve_table_a2(user)
    receiver = instruments.save_instrument(user=user, kind="receiver", model="Receiver")
    details = {"number": "1", "calibration_lab": "Test", "calibrated_on": today, "due_on": today}
    certificates.add_certificate(user=user, instrument=receiver, tables=[], **details)
    instruments.save_setup(user=user, slug="bench", name="Bench", chain=[(receiver, "")])
    content = "Frequency (MHz),Peak (dBµV)\n1,20\n2,20\n".encode()
    files = [scans.Scan("scan.csv", content, ReadOptions(), read_traces("scan", content))]
    conditions = assessments.Conditions(limit="cispr-32-2015-b-mains", test_date=today, setup="bench")
    made = [assessments.create_assessment(user=user, conditions=conditions, files=files) for _ in range(4)]

    def issue(assessment):
        particulars = statements.Particulars(customer="Customer", item="Item")
        try:
            return statements.issue_statement(
                user=user, assessment=assessment, particulars=particulars
            ).number
        except WrongState:
            return "refused"

    with ThreadPoolExecutor(8) as threads:
        print(json.dumps(list(threads.map(issue, made * 2))))


with (
    patch("reports.pdf.budget_report.render_pdf", slow_pdf),
    patch("reports.pdf.statement_report.render_pdf", slow_pdf),
):
    main()
