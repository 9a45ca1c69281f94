"""Deciding statements again for a new certificate, beside deciding their points alone."""

from datetime import timedelta
from typing import Any
from unittest.mock import patch

import numpy as np

from scripts.benchmarks.lab import against, call, cpu_seconds, temporary_lab

POINTS, FEW, MANY = 10_000, 20, 200


def certify(manager: Any, network: Any, factor: float, days_ago: int) -> Any:
    from django.utils import timezone

    from budgets.services.equipment import certificates
    from budgets.services.equipment.tables import TableInput

    hertz, day = np.geomspace(1e5, 1e8, 200), timezone.localdate() - timedelta(days=days_ago)
    table = TableInput(quantity="division-factor", unit="dB", frequency_hz=hertz, values=factor + hertz / 1e8)
    details: dict[str, Any] = {"number": str(factor), "calibration_lab": "Benchmark", "calibrated_on": day}
    return certificates.add_certificate(user=manager, instrument=network, tables=[table], **details)


def bench(manager: Any, count: int) -> tuple[Any, list[Any]]:
    """Return a network, and the assessments of so many statements that relied on it."""
    from django.utils import timezone

    from budgets.readers import ReadOptions, read_traces
    from budgets.services.compliance import assessments, scans, statements
    from budgets.services.equipment import instruments

    slug, made = f"bench-{count}", []
    network = instruments.save_instrument(user=manager, kind="amn", model=slug, interval_months=12)
    certify(manager, network, 10, days_ago=100)
    instruments.save_setup(user=manager, slug=slug, name=slug, chain=[(network, "")])
    conditions = assessments.Conditions(
        limit="cispr-32-2015-b-mains", test_date=timezone.localdate(), setup=slug, apply_corrections=True
    )
    hertz, noise = np.linspace(150e3, 30e6, POINTS), np.random.default_rng(count)
    for _ in range(count):
        lines = map("{:.0f},{:.2f}".format, hertz, noise.normal(31, 1, POINTS))
        content = "\n".join(["Frequency (Hz),Quasi-peak (dBuV)", *lines]).encode()
        scan = scans.Scan("scan.csv", content, ReadOptions(), read_traces("scan", content))
        made.append(assessments.create_assessment(user=manager, conditions=conditions, files=[scan]))
        particulars = statements.Particulars(customer="Benchmark", item="Benchmark")
        statements.issue_statement(user=manager, assessment=made[-1], particulars=particulars)
    return network, made


def deciding_alone(made: list[Any]) -> float:
    from budgets.metrology.conformity.assessment import assess_traces
    from budgets.services.compliance import scans
    from budgets.services.compliance.deciding import uncertainties

    record = made[0].frozen
    limit, budgets, rule = scans.limit_of(record), uncertainties(record["budgets"]), scans.rule_of(record)
    levels = [
        scans.unpacked_levels(each.frozen, scans.stored_content(each.levels_id), limit) for each in made
    ]
    return cpu_seconds(lambda: [assess_traces(each, limit, budgets, rule) for each in levels], 3)


def following(manager: Any, client: Any, count: int) -> tuple[float, float]:
    """Time all from storing the certificate to the answer of impact/, and then the deciding alone."""
    network, made = bench(manager, count)

    def follow() -> None:
        certificate = certify(manager, network, 12, days_ago=0)
        states = [
            each["state"] for each in call(client, f"certificates/{certificate.pk}/impact/")["statements"]
        ]
        if len(states) != count or not set(states) <= {"same", "changed"}:
            raise RuntimeError(f"Not all were decided again: {set(states)}")

    return cpu_seconds(follow), deciding_alone(made)


def main(manager: Any, client: Any) -> None:
    from tests.approved_example import approve_table_a2

    approve_table_a2(manager)
    with patch("reports.pdf.statement_report.render_pdf", lambda record: record["content_hash"].encode()):
        following(manager, client, 1)
        (few, _), (many, alone) = (following(manager, client, count) for count in (FEW, MANY))
    ratio = against(many / alone, 3)
    print(f"{MANY} statements of {POINTS} points: {many:.2f} s; deciding alone {alone:.2f} s: {ratio}")
    print(f"Against {FEW} statements, {few:.2f} s: {against(many / few, MANY // FEW)}")


if __name__ == "__main__":
    with temporary_lab() as lab:
        main(*lab)
