"""Known budgets, written in random layouts, give their own u_c or a question."""

import math
import random
from itertools import permutations

import pytest

from budgets.metrology import InputError

SHAPES = [("k=2", 2), ("k=1", 1), ("Rectangular", 3**0.5), ("U-shaped", 2**0.5), ("Triangular", 6**0.5)]
NAMES = ["Odbiornik", "Przewód", "Sonda pola", "Tłumik", "Poligon", "Dryft", "Szumy własne", "Wzmacniacz"]
# A heading that the reader knows, and one that it does not.
HEADINGS = {
    "counter": ("No.", "Lp."),
    "name": ("Source of uncertainty", "Źródło"),
    "limit": ("Limit", "Granica"),
    "shape": ("Distribution", "Rozkład"),
    "divisor": ("Divisor", "Dzielnik"),
    "u": ("Standard uncertainty", "Niepewność"),
    "weight": ("Sensitivity", "Czułość"),
    "contribution": ("Contribution", "Składowa"),
    "variance": ("Variance", "Wariancja"),
    "share": ("Share", "Udział"),
}
CASES = 200


def choose_columns(rng):
    columns = [
        "name",
        *rng.choice([["u"], ["limit", "shape"], ["limit", "divisor"], ["limit", "shape", "divisor"]]),
    ]
    for column, chance in {"u": 0.7, "counter": 0.5, "weight": 0.4, "variance": 0.3, "share": 0.2}.items():
        if column not in columns and rng.random() < chance:
            columns.append(column)
    if "weight" in columns and rng.random() < 0.6:
        columns.append("contribution")
    rng.shuffle(columns)
    return columns


def write_budget(rng):
    """Return a sheet's text, and the u_c of the budget in it."""
    columns, digits, rows = choose_columns(rng), rng.choice([3, 4]), []
    for number, name in enumerate(rng.sample(NAMES, rng.randint(3, 8)), 1):
        limit, (shape, divisor) = rng.randint(10, 300) / 100, rng.choice(SHAPES)
        weight = rng.choice([1, 1, 0.5, 2]) if "weight" in columns else 1
        size = limit / divisor * weight
        rows.append(
            {"counter": number, "name": name, "limit": limit, "shape": shape, "divisor": round(divisor, 3)}
            | {"u": limit / divisor, "weight": weight, "contribution": size, "variance": size**2}
        )
    u_c = math.hypot(*(row["contribution"] for row in rows))
    for row in rows:
        row["share"] = f"{100 * row['variance'] / u_c**2:.1f}"
        row |= {name: f"{row[name]:.{digits}f}" for name in ("u", "contribution", "variance")}
    foreign = rng.choice([0, 0.3, 1, 1])
    lines = [[HEADINGS[column][rng.random() < foreign] for column in columns]]
    lines += [[str(row[column]) for column in columns] for row in rows]
    under = next(column for column in ("contribution", "u", "limit") if column in columns)
    totals = [(("Combined uncertainty", "Złożona"), u_c), (("Expanded uncertainty", "Rozszerzona"), 2 * u_c)]
    for labels, value in rng.choice([totals, totals, totals[:1], totals[1:], []]):
        cells = {"name": labels[rng.random() < foreign], under: f"{value:.{digits}f}"}
        lines.append([cells.get(column, "") for column in columns])
    if rng.random() < 0.3:
        lines[0] += ["", "Próba", "Odczyt"]
        for at, line in enumerate(lines[1 : rng.randint(3, len(lines))]):
            line += ["", f"P{at}", f"{rng.uniform(20, 90):.1f}"]
    if rng.random() < 0.3:
        lines = [["Arkusz laboratorium"], [], *lines]
    text = "\n".join(map("|".join, lines))
    return text.replace(".", ",") if rng.random() < 0.3 else text, u_c


def write_sections(rng):
    """Return the same for a budget in sections, of which some have subtotals under unknown labels."""
    columns = ["name", *rng.choice([["u"], ["limit", "shape", "u"], ["limit", "divisor", "u", "variance"]])]
    foreign, digits, is_titled = rng.random() < 0.5, rng.choice([2, 3]), rng.random() < 0.4
    names = iter(rng.sample([f"{one} {other}" for one, other in permutations(NAMES, 2)], 12))
    lines, sizes = [{column: HEADINGS[column][foreign] for column in columns}], []
    summed = rng.choice([math.hypot, math.hypot, lambda *each: sum(each), None])
    for section in "ABC"[: rng.randint(2, 3)]:
        lines += [{"name": f"Część {section}"}] * is_titled
        start = len(sizes)
        for _ in range(rng.randint(2, 4)):
            limit, (shape, divisor) = rng.randint(10, 300) / 100, rng.choice(SHAPES)
            sizes.append(limit / divisor)
            row = {"name": next(names), "limit": limit, "shape": shape, "divisor": round(divisor, 3)}
            lines.append(row | {"u": f"{sizes[-1]:.{digits}f}", "variance": f"{sizes[-1] ** 2:.{digits}f}"})
        if summed and rng.random() < 0.7:
            lines.append({"name": f"Grupa {section}", "u": f"{summed(*sizes[start:]):.{digits}f}"})
    if label := rng.choice(["Combined uncertainty", "Złożona", None]):
        lines.append({"name": label, "u": f"{math.hypot(*sizes):.{digits}f}"})
    text = "\n".join("|".join(str(line.get(column, "")) for column in columns) for line in lines)
    return text, math.hypot(*sizes)


# Without a total, a subtotal cannot be told from a row, so more of those sheets are asked about.
@pytest.mark.parametrize(
    ("write", "tolerance", "least"), [(write_budget, 2e-3, 0.9), (write_sections, 0.01, 0.5)]
)
def test_a_random_layout_gives_the_right_numbers_or_a_question(read, write, tolerance, least):
    right = 0
    for seed in range(CASES):
        text, u_c = write(random.Random(seed))
        try:
            results = [budget["result"] for budget in read(text)["budgets"]]
        except InputError:
            continue
        if any(results):
            found = [result and result["miu"]["u_c"] for result in results]
            assert found == [pytest.approx(u_c, rel=tolerance)], f"Seed {seed}:\n{text}"
            right += 1
    assert right >= least * CASES
