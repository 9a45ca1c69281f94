from pathlib import Path

SECRET_KEY = "tests"
FIXTURES_DIR = Path(__file__).parent.parent / "fixtures"
INSTALLED_APPS = ["budgets"]
