"""Where the manual's files lie, and their addresses on the site."""

from functools import cache
from pathlib import Path

from django.conf import settings
from django.urls import reverse

MANUAL_DIR: Path = settings.ASSETS_DIR / "docs"
INDEX = "index"


def page_url(name: str) -> str:
    return reverse("manual") if name == INDEX else reverse("manual-page", args=[name])


@cache
def attached_files() -> frozenset[str]:
    """Return the pictures and samples, each as “folder/name”."""
    return frozenset(path.relative_to(MANUAL_DIR).as_posix() for path in MANUAL_DIR.glob("*/*.*"))
