import ast
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name
        for package in ("budgets", "emclab", "reports")
        for path in (ROOT / package).rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef)
    )
    # Django asks for these two.
    assert {name for name, count in names.items() if count > 1} == {"Command", "Migration"}
