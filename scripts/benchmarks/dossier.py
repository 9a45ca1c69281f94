"""The dossier of 200 approved budgets, each with a certificate of its own, against zipping the same files."""

import io
import json
import os
import tempfile
import time
import tracemalloc
import zipfile
from collections.abc import Callable
from datetime import timedelta
from unittest import mock

import django
import numpy as np

BUDGETS, POINTS, ORIGINAL_BYTES, TARGET_SECONDS, RUNS = 200, 1000, 500_000, 10, 3


def fill_lab() -> None:
    from django.conf import settings
    from django.core.management import call_command
    from django.utils import timezone

    from budgets.services.budgets import workflow
    from budgets.services.equipment import certificates, instruments
    from budgets.services.equipment.tables import TableInput
    from emclab.accounts.models import Laboratory
    from emclab.accounts.services import create_user
    from reports.pdf.budget_report import render_pdf

    call_command("migrate", verbosity=0)
    Laboratory.objects.create(name="Benchmark", address="Nowhere")
    user, today = create_user(username="manager", role="manager", password=None), timezone.localdate()
    path = settings.FIXTURES_DIR / "reference/emc/cispr-16-4-2-a4-3m.json"
    published = json.loads(path.read_text(encoding="utf-8"))["document"]
    random, typeset = np.random.default_rng(1), list[bytes]()

    def same_pages(record: dict) -> bytes:
        # The dossier only copies reports, and typesetting them all would take minutes.
        typeset[:] = typeset or [render_pdf(record)]
        return typeset[0] + record["content_hash"].encode()

    for number in range(BUDGETS):
        antenna = instruments.save_instrument(user=user, kind="antenna", model=f"Antenna {number}")
        table = TableInput(
            quantity="antenna-factor",
            unit="dB/m",
            frequency_hz=np.linspace(30e6, 200e6, POINTS).round(),
            values=random.normal(12, 0.1, POINTS).round(2),
            uncertainty=np.linspace(1, 1.4, POINTS).round(1),
            k=2,
        )
        certificates.add_certificate(
            user=user,
            instrument=antenna,
            original=certificates.NamedFile("certificate.pdf", random.bytes(ORIGINAL_BYTES)),
            tables=[table],
            number=f"C-{number}",
            calibration_lab="Benchmark",
            calibrated_on=today,
            due_on=today + timedelta(days=365),
        )
        link = {
            "kind": "certificate",
            "instrument": antenna.key,
            "quantity": table.quantity,
            "corrected": True,
        }
        row = {"symbol": "linked", "name": "Antenna factor", "rationale": "Certificate", "link": link}
        document = published | {
            "setup": f"site-{number // 8}",
            "contributions": [*published["contributions"], row],
        }
        budget = workflow.create_budget(user=user, document=document).budget
        workflow.submit(user=user, budget=budget)
        with mock.patch("reports.pdf.budget_report.render_pdf", same_pages):
            workflow.approve(user=user, budget=budget)


def best(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds on the clock, and of CPU."""
    laps = []
    for _ in range(RUNS):
        clock, cpu = time.perf_counter(), time.process_time()
        work()
        laps.append((time.perf_counter() - clock, time.process_time() - cpu))
    return min(laps)


def measure() -> None:
    from reports.assessor.dossier import stream_dossier
    from reports.assessor.scope import scope_on

    def send() -> int:
        return sum(map(len, stream_dossier(scope_on())))

    archive = zipfile.ZipFile(io.BytesIO(b"".join(stream_dossier(scope_on()))))
    files = {name: archive.read(name) for name in archive.namelist()}

    def zip_ready_files() -> None:
        with zipfile.ZipFile(io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as plain:
            for name, content in files.items():
                plain.writestr(name, content)

    size = sum(member.compress_size for member in archive.infolist())
    print(f"Dossier of {BUDGETS} budgets: {len(files)} files, {size / 1e6:.0f} MB")
    clock, cpu = best(send)
    print(f"  whole: {clock:.2f} s ({cpu:.2f} s of CPU); target {TARGET_SECONDS} s", flush=True)
    print(f"  first byte: {best(lambda: next(stream_dossier(scope_on())))[1]:.2f} s of CPU")
    baseline = best(zip_ready_files)[1]
    print(f"  zipfile on the finished files: {baseline:.2f} s of CPU; ratio {cpu / baseline:.2f}", flush=True)
    # Tracing would make the typesetting take minutes, and its memory does not follow the files' size.
    with mock.patch("reports.assessor.dossier.contents.render_scope", return_value=b""):
        print(f"  without typesetting the scope summary: {best(send)[1]:.2f} s of CPU", flush=True)
        tracemalloc.start()
        send()
    peak = tracemalloc.get_traced_memory()[1]
    print(f"  peak Python memory of that: {peak / 1e6:.0f} MB, {peak / size:.2f} of the download")


def main() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name in ("DATABASE_URL", "EMCLAB_SIGNING_FILE", "EMCLAB_SIGNING_PASSWORD", "EMCLAB_DEMO"):
            os.environ.pop(name, None)
        os.environ.update(DJANGO_SETTINGS_MODULE="emclab.settings", EMCLAB_DATA_DIR=folder)
        django.setup()
        fill_lab()
        measure()


if __name__ == "__main__":
    main()
