"""The peak memory of a backup, with a small file in the lab and with one of the largest size."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from scripts.benchmarks.lab import against

SIZES_MB = (10, 200)
STORE = "import os; from budgets.services.common.files import store_file; store_file(os.urandom({}))"


def peak_mb(folder: Path, size_mb: int) -> float:
    environment = os.environ | {"EMCLAB_DATA_DIR": str(folder), "DATABASE_URL": ""}
    for command in (
        ["migrate"],
        ["shell", "-c", STORE.format(size_mb * 10**6)],
        ["backup", folder / "lab.zip"],
    ):
        process = subprocess.Popen(
            [sys.executable, "manage.py", *command], env=environment, stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"{command[0]} failed.")
    return usage.ru_maxrss * 1024 / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        small, large = (peak_mb(Path(temporary, str(size)), size) for size in SIZES_MB)
    print(f"A backup with a file of {SIZES_MB[0]} MB peaks at {small:.0f} MB")
    print(f"With one of {SIZES_MB[1]} MB it peaks at {large:.0f} MB: {against(large / small, 1.2)}")
