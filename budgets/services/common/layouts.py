"""Keeping a way to read a file under a name, and finding it again."""

from collections.abc import Mapping

from django.db import transaction

from budgets.models import NamedLayout
from budgets.services.common.permissions import require_editor
from budgets.services.common.validation import bad_field, set_checked
from emclab.accounts.models import User


@transaction.atomic
def keep_layout(
    *, user: User, name: str, kind: str, shape: str, options: Mapping[str, object]
) -> NamedLayout:
    """Store options that the kind's reader has accepted. A layout of that name and kind is replaced."""
    require_editor(user)
    layout = (
        NamedLayout.objects.filter(name=name.replace("\0", "").strip(), kind=kind).first() or NamedLayout()
    )
    set_checked(layout, {"name": name.strip(), "kind": kind, "shape": shape, "options": dict(options)})
    layout.save()
    return layout


def find_layout(name: str, kind: str) -> NamedLayout:
    layouts = {each.name: each for each in NamedLayout.objects.filter(kind=kind)}
    if name not in layouts:
        raise bad_field(
            "layout", f"No layout has this name. Those kept for such files: {', '.join(layouts) or 'none'}."
        )
    return layouts[name]


def layouts_for(shape: str, kind: str) -> list[NamedLayout]:
    """Return those to propose for a file of this shape."""
    return list(NamedLayout.objects.filter(kind=kind, shape=shape)) if shape else []


def remove_layout(*, user: User, layout: NamedLayout) -> None:
    require_editor(user)
    layout.delete()
