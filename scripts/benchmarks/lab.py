"""A lab in a temporary folder, for the benchmarks that call the application in their own process."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import django


@contextmanager
def temporary_lab() -> Iterator[tuple[Any, Any]]:
    """Yield its manager, and a REST client with that manager's token."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {
            "EMCLAB_DATA_DIR": folder,
            "DJANGO_SETTINGS_MODULE": "emclab.settings",
            "DATABASE_URL": "",
        }
        django.setup()
        from django.core.management import call_command
        from django.test import Client

        from emclab.accounts.models import Laboratory
        from emclab.accounts.services import create_token, set_up_laboratory

        call_command("migrate", verbosity=0)
        lab = Laboratory(name="Benchmark", default_edition="CISPR 16-4-2:2003")
        manager = set_up_laboratory(laboratory=lab, username="manager")
        token = create_token(user=manager, name="Benchmark")[1]
        yield manager, Client(headers={"Authorization": f"Bearer {token}", "Host": "localhost"})


def call(client: Any, path: str, body: object = None) -> Any:
    url = f"/api/v1/{path}"
    answer = client.get(url) if body is None else client.post(url, body, content_type="application/json")
    if answer.status_code >= 300:
        raise RuntimeError(f"{path} answered {answer.status_code}: {answer.content[:300]!r}")
    return answer.json()


def cpu_seconds(work: Callable[[], object], rounds: int = 1) -> float:
    """Return the best of some rounds."""
    times = []
    for _ in range(rounds):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def against(ratio: float, most: float) -> str:
    return f"{ratio:.2f} times (target {most}, {'met' if ratio <= most else 'MISSED'})"


def radiated_setup(manager: Any, slug: str) -> Any:
    """Add a calibrated antenna, cable, preamplifier and receiver, with a site."""
    from datetime import timedelta

    import numpy as np
    from django.utils import timezone

    from budgets.services.equipment import certificates, instruments
    from budgets.services.equipment.tables import TableInput

    hertz, day, chain = np.linspace(30e6, 1e9, 98), timezone.localdate() - timedelta(days=30), []
    tables = {
        "antenna": "antenna-factor",
        "cable": "loss",
        "preamplifier": "gain",
        "receiver": "deviation",
        "test-site": "",
    }
    for kind, quantity in tables.items():
        made = instruments.save_instrument(
            user=manager, kind=kind, model=f"{kind} {slug}", interval_months=12
        )
        own = {"quantity": quantity, "unit": "dB/m" if kind == "antenna" else "dB", "values": hertz / 1e9}
        given: list[dict[str, Any]] = [
            own | {"uncertainty": 0.5, "k": 2},
            {"quantity": "vswr", "unit": "", "values": 1 + hertz / 4e9},
        ]
        certificates.add_certificate(
            user=manager,
            instrument=made,
            number="1",
            calibration_lab="Benchmark",
            calibrated_on=day,
            tables=[TableInput(frequency_hz=hertz, **each) for each in given if quantity],
        )
        chain.append((made, ""))
    return instruments.save_setup(user=manager, slug=slug, name=slug, chain=chain)


def answer_everything(client: Any) -> None:
    questions = call(client, "scope/questions/")["questions"]
    call(
        client,
        "scope/answers/",
        {"answers": [{"id": each["id"], "plus": 0.3, "source": "Benchmark"} for each in questions]},
    )
