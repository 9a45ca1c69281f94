"""The engine beside GTC, Suncal and MetroloPy, on CISPR 16-4-2 Table A.6 at 3 m.

The peers are listed in requirements.txt in this folder.
Every tool starts from its own form of the budget, already read, and must agree on the answer.
"""

import json
import math
import time
import tracemalloc
import warnings
from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from budgets.metrology import Document, evaluate, parse_document

CASE = Path(__file__).parents[2] / "fixtures/reference/emc/cispr-16-4-2-a6-3m.json"
TRIALS, FREQUENCIES = 1_000_000, 10_000
DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "u-shaped": math.sqrt(2)}
# Distribution, half-width and divisor.
Rows = list[tuple[str, float, float]]


def best(run: Callable[[], Any], repeats: int, clock: Callable[[], float] = time.perf_counter) -> float:
    """Seconds, by default on the wall clock, as Monte Carlo uses two threads."""
    times = []
    for _ in range(repeats):
        start = clock()
        run()
        times.append(clock() - start)
    return min(times)


def side_by_side(runs: dict[str, Callable[[], Any]], *, rounds: int, repeats: int) -> dict[str, float]:
    """In turns, so that a busy spell on the machine falls on all alike."""
    times = [{name: best(run, repeats) for name, run in runs.items()} for _ in range(rounds)]
    return {name: min(each[name] for each in times) for name in runs}


def report(what: str, ours: float, peer: str, theirs: float, target: float | None) -> None:
    ratio = theirs / ours
    verdict = f"target {target:g}×, {'met' if ratio >= target else 'MISSED'}" if target else "no target"
    print(f"{what}: {ours * 1e3:.3f} ms; {peer} {theirs * 1e3:.3f} ms; {ratio:.1f}× as fast ({verdict})")


def installed(package: str) -> bool:
    if not (found := find_spec(package) is not None):
        print(f"{package} is not installed and is skipped; see scripts/benchmarks/requirements.txt")
    return found


def with_gtc(uncertainties: list[float]) -> float:
    from GTC import ureal

    total = sum(ureal(0, u) for u in uncertainties)
    return 2 * total.u if total.df else math.nan


def suncal_model(rows: Rows) -> Any:
    import suncal

    model = suncal.Model("y = " + " + ".join(f"x{index}" for index in range(len(rows))))
    names = {"rectangular": "uniform", "triangular": "triangular", "u-shaped": "arcsine"}
    for index, (shape, a, divisor) in enumerate(rows):
        error = {"dist": names[shape], "a": a} if shape in names else {"dist": "normal", "std": a / divisor}
        model.var(f"x{index}").measure(0).typeb(**error)
    return model


def with_suncal(rows: Rows) -> Callable[[], float]:
    model = suncal_model(rows)
    return lambda: float(model.monte_carlo(samples=TRIALS).expand("y", conf=0.95).high)


def with_metrolopy(rows: Rows) -> Callable[[], float]:
    import metrolopy as uc

    shapes = {
        "rectangular": lambda a, _: uc.UniformDist(center=0, half_width=a),
        "triangular": lambda a, _: uc.TriangularDist(0, half_width=a),
        "u-shaped": lambda a, _: uc.ArcSinDist(center=0, half_width=a),
        "normal": lambda a, k: uc.NormalDist(0, a / k),
    }
    total = sum(uc.gummy(shapes[shape](a, divisor)) for shape, a, divisor in rows)
    total.p, total.cimethod = 0.95, "symmetric"

    def run() -> float:
        total.sim(TRIALS)
        return float(total.cisim[1])

    return run


def plain(document: Document, rows: Rows) -> None:
    runs = {
        "ours": lambda: evaluate(document, exact=False).miu.U,
        "text": lambda: evaluate(document, exact=False).as_dict(),
        "GTC": lambda: with_gtc([a / divisor for _, a, divisor in rows]),
    }
    assert math.isclose(runs["ours"](), runs["GTC"]())
    times = side_by_side(runs, rounds=20, repeats=100)
    report("Plain evaluation", times["ours"], "GTC", times["GTC"], 1)
    report("  with every row stated, as JSON data", times["text"], "GTC", times["GTC"], 1.5)


def swept(document: Document, rows: Rows) -> None:
    """Every row has a table, and each rises with frequency, so both tools find the same largest U."""
    hertz = np.linspace(*document.band_hz, FREQUENCIES)
    widths = [(a or 0.1) * np.linspace(0.5, 1, FREQUENCIES) for _, a, _ in rows]
    tables = (np.column_stack([hertz, each, each]) for each in widths)
    tabulated = replace(
        document,
        contributions=tuple(
            replace(row, by_frequency=table)
            for row, table in zip(document.contributions, tables, strict=True)
        ),
    )
    by_frequency = np.column_stack([a / row[2] for a, row in zip(widths, rows, strict=True)]).tolist()
    runs = {
        "ours": lambda: evaluate(tabulated, exact=False).miu.U,
        "GTC": lambda: max(map(with_gtc, by_frequency)),
    }
    assert math.isclose(runs["ours"](), runs["GTC"]())
    # CPU time, since a run as long as GTC's cannot slip between other jobs on the machine.
    ours, theirs = best(runs["ours"], 50, time.process_time), best(runs["GTC"], 2, time.process_time)
    report(f"{len(rows)} tables of {FREQUENCIES:,} frequencies", ours, "GTC", theirs, 100)


def coverage(document: Document, rows: Rows) -> None:
    rows = [row for row in rows if row[1]]
    peers = {"Suncal": with_suncal, "MetroloPy": with_metrolopy}
    runs = {name: build(rows) for name, build in peers.items() if installed(name.lower())}
    # The peers centre every row, so an uneven row shifts our interval. Its width is the same.
    runs["ours"] = lambda: (
        np.ptp(evaluate(document, monte_carlo=TRIALS, exact=False).monte_carlo["symmetric"]) / 2
    )
    half_width = evaluate(document).exact["half_width"]
    for name, run in runs.items():
        assert math.isclose(run(), half_width, rel_tol=0.01), name
    times = side_by_side(runs, rounds=5, repeats=2)
    ours, exact = times.pop("ours"), best(lambda: evaluate(document), 500)
    if times:
        print("Peers: " + ", ".join(f"{name} {seconds * 1e3:.0f} ms" for name, seconds in times.items()))
        faster = min(times, key=times.__getitem__)
        report(f"Monte Carlo, {TRIALS:,} trials", ours, faster, times[faster], 4)
        report("Evaluation with the exact interval", exact, f"{faster}’s Monte Carlo", times[faster], 100)
    report("Evaluation with the exact interval", exact, "our Monte Carlo", ours, None)
    tracemalloc.start()
    runs["ours"]()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"Monte Carlo allocates at most {peak:.0f} MB (target 100 MB, {'met' if peak < 100 else 'MISSED'})")


def table_a6() -> tuple[Document, Rows]:
    document = parse_document(json.loads(CASE.read_text(encoding="utf-8"))["document"])
    rows = [
        (row.distribution, (row.plus + row.minus) / 2, DIVISORS.get(row.distribution, row.k))
        for row in document.contributions
    ]
    return document, rows


def main() -> None:
    warnings.simplefilter("ignore")
    document, rows = table_a6()
    if installed("GTC"):
        plain(document, rows)
        swept(document, rows)
    coverage(document, rows)


if __name__ == "__main__":
    main()
