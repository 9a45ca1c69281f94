"""An issued record, as PDF/A-3b with its data attached."""

from django.template.loader import render_to_string

from budgets.models.records import NumberedRecord
from reports.pdf.typesetting import hashed_record, typeset


def render_pdf(record: NumberedRecord) -> bytes:
    """Needs no database. Each format has a template of its own name."""
    name = record["format"].removeprefix("emclab-").partition("/")[0].replace("-", "_")
    html = render_to_string(f"pdf/{name}.html", {**record, "instruments": record["traceability"]})
    return typeset(
        html, [hashed_record(record)], "compliance-statement.css", "record-report.css", source=record
    ).pdf
