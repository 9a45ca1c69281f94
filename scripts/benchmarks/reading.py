"""Reading scans, against numpy.loadtxt on the clean file. Run: python -m scripts.benchmarks.reading"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from budgets.metrology import LimitError
from budgets.readers import read_traces

LAYOUTS = {
    "clean": ("Frequency (Hz),Level (dBuV)\n", "{:.1f},{:.4f}\n", "."),
    "semicolons, decimal commas, CRLF": ("x-Unit;Hz;\r\ny-Unit;dBuV;\r\n", "{:.1f};{:.4f};\r\n", ","),
    "unit cells": ("", "{:.1f},Hz,{:.4f},dBm\n", "."),
}
PEAK_MEMORY = """
import re, sys
from pathlib import Path
from budgets.readers import read_traces
read_traces("scan", Path(sys.argv[1]).read_bytes())
print(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
"""


def scan(points: int, layout: str = "clean") -> bytes:
    head, line, decimal = LAYOUTS[layout]
    hertz, levels = np.linspace(30e6, 1e9, points), np.random.default_rng(1).normal(30, 5, points)
    return (head + "".join(map(line.format, hertz.tolist(), levels.tolist())).replace(".", decimal)).encode()


def seconds(function, *arguments, **options) -> float:
    """The best CPU time of five."""
    times = []
    for _ in range(5):
        start = time.process_time()
        function(*arguments, **options)
        times.append(time.process_time() - start)
    return min(times)


def read(path: Path) -> None:
    read_traces("scan", path.read_bytes())


def refuse(content: bytes) -> None:
    with suppress(LimitError):
        read_traces("scan", content)
        raise AssertionError("an oversized scan was read")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        clean, other = Path(folder, "clean.csv"), Path(folder, "other.csv")
        clean.write_bytes(scan(10**6))
        # In turns, so that a slow spell of the machine falls on both.
        rounds = [
            (seconds(np.loadtxt, clean, delimiter=",", skiprows=1), seconds(read, clean)) for _ in range(3)
        ]
        peer, own = map(min, zip(*rounds, strict=True))
        print(f"numpy.loadtxt, 10⁶ clean points: {peer:.3f} s")
        print(f"clean: {own:.3f} s, {own / peer:.2f} × loadtxt (target 1.7)")
        for layout in list(LAYOUTS)[1:]:
            other.write_bytes(scan(10**6, layout))
            print(f"{layout}: {seconds(read, other) / peer:.2f} × loadtxt on the clean file")
        other.write_bytes(scan(10**5))
        print(f"10⁶ points take {own / seconds(read, other):.1f} × as long as 10⁵ (linear is 10)")
        print(f"refusing 6·10⁶ points: {seconds(refuse, clean.read_bytes() * 6) / peer:.2f} × loadtxt on 10⁶")
        if sys.platform == "linux":
            kilobytes = int(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, clean]))
            print(f"peak memory of a process that reads 10⁶ points: {kilobytes / 1000:.0f} MB (target 500)")


if __name__ == "__main__":
    main()
