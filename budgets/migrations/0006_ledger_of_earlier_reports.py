from hashlib import sha256

from django.db import migrations


def enter_earlier_reports(apps, schema_editor):
    ledger, chain_hash = apps.get_model("budgets", "LedgerEntry"), ""
    approved = (
        apps.get_model("budgets", "Revision").objects.exclude(approved_at=None).order_by("approved_at", "pk")
    )
    columns = ("budget__reference", "number", "content_hash", "report_id")
    for sequence, (reference, revision, content_hash, report) in enumerate(approved.values_list(*columns), 1):
        number = f"{reference}-R{revision}"
        chain_hash = sha256(f"{chain_hash} {number} {content_hash} {report}".encode()).hexdigest()
        ledger.objects.create(
            sequence=sequence,
            number=number,
            content_hash=content_hash,
            report_sha256=report,
            chain_hash=chain_hash,
        )


class Migration(migrations.Migration):
    dependencies = [("budgets", "0005_ledger")]
    operations = [migrations.RunPython(enter_earlier_reports, migrations.RunPython.noop)]
