"""A scan read and decided, against numpy.loadtxt. Run: python -m scripts.benchmarks.compliance"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import django
import numpy as np

from scripts.benchmarks.reading import seconds


def write_scan(path: Path, points: int) -> None:
    hertz, levels = np.linspace(150e3, 30e6, points), np.random.default_rng(1).normal(30, 3, points)
    table = np.column_stack([hertz, levels])
    np.savetxt(path, table, "%.1f,%.4f", header="Frequency (Hz),Peak (dBuV)", comments="")


def laboratory():
    """A manager's REST client, in a lab with a budget and a set-up of two calibrated instruments."""
    from django.core.management import call_command
    from django.utils import timezone
    from rest_framework.test import APIClient

    from budgets.services.equipment import certificates, instruments
    from budgets.services.equipment.tables import TableInput
    from emclab.accounts.models import Laboratory, User
    from tests.approved_example import approve_table_a2

    call_command("migrate", verbosity=0)
    Laboratory.objects.create(name="Benchmark")
    user, today = User.objects.create(username="manager", role="manager"), timezone.localdate()
    approve_table_a2(user)
    chain = []
    for kind, quantity in (("amn", "division-factor"), ("cable", "loss")):
        instrument = instruments.save_instrument(user=user, kind=kind, model=kind)
        table = TableInput(
            quantity=quantity,
            unit="dB",
            frequency_hz=np.geomspace(1e5, 1e8, 200),
            values=np.linspace(1, 2, 200),
        )
        details = {"number": "1", "calibration_lab": "Benchmark", "calibrated_on": today, "due_on": today}
        certificates.add_certificate(user=user, instrument=instrument, tables=[table], **details)
        chain.append((instrument, ""))
    instruments.save_setup(user=user, slug="bench", name="Bench", chain=chain)
    client = APIClient(HTTP_HOST="localhost")
    client.force_authenticate(user)
    return client


def upload(client, path: Path, status: int = 201, **more) -> dict:
    from django.utils import timezone

    fields = {"limit": "cispr-32-2015-b-mains", "test_date": timezone.localdate(), "rule": "cispr"}
    with path.open("rb") as file:
        body = fields | {"setup": "bench", "apply_corrections": True, "file": file}
        response = client.post("/api/v1/assessments/", body, **more)
    assert response.status_code == status, response.data
    return response.json()


def measure(folder: Path) -> None:
    django.setup()
    from budgets.models.compliance import ScanAssessment
    from budgets.readers import ReadOptions, read_traces
    from budgets.services.compliance import scans

    client, large, small = laboratory(), folder / "large.csv", folder / "small.csv"
    record = ScanAssessment.objects.get(pk=upload(client, large)["id"]).frozen
    if sys.platform == "linux":
        kilobytes = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
        print(f"the application’s peak memory, 10⁶ points: {kilobytes / 1000:.0f} MB (target 500)")
    tables = {each["sha256"]: scans.stored_content(each["sha256"]) for each in record["corrections"]}

    def read_and_decide(path: Path) -> None:
        content = path.read_bytes()
        scans.decided(
            record, [scans.Scan(path.name, content, ReadOptions(), read_traces("scan", content))], tables
        )

    peer, own = seconds(np.loadtxt, large, delimiter=",", skiprows=1), seconds(read_and_decide, large)
    print(f"numpy.loadtxt, 10⁶ clean points: {peer:.3f} s")
    print(f"read, corrected and decided: {own:.3f} s, {own / peer:.2f} × loadtxt (target 3)")
    print(f"10⁶ points take {own / seconds(read_and_decide, small):.1f} × as long as 10⁵ (linear is 10)")
    print(
        f"the whole request, with sending and hashing: {seconds(upload, client, large) / peer:.2f} × loadtxt"
    )
    heading, _, rows = large.read_bytes().partition(b"\n")
    small.write_bytes(heading + b"\n" + rows * 6)
    print(f"refusing 6·10⁶ points: {seconds(upload, client, small, 413) / peer:.2f} × loadtxt on 10⁶")
    small.write_bytes(heading)
    refusal = seconds(upload, client, small, 413, CONTENT_LENGTH="201000000")
    print(f"refusing a stated length of 201 MB: {refusal / peer:.2f} × loadtxt on 10⁶")


def main() -> None:
    """Measures in a second process, so that making the files does not count as memory."""
    with tempfile.TemporaryDirectory() as folder:
        write_scan(Path(folder, "large.csv"), 10**6)
        write_scan(Path(folder, "small.csv"), 10**5)
        settings = {
            "DJANGO_SETTINGS_MODULE": "emclab.settings",
            "EMCLAB_DATA_DIR": folder,
            "DATABASE_URL": "",
        }
        subprocess.run([sys.executable, "-m", __spec__.name, folder], env=os.environ | settings, check=True)


if __name__ == "__main__":
    measure(Path(sys.argv[1])) if sys.argv[1:] else main()
