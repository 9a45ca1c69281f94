"""Keeping the options of a table as a named layout, and proposing one for a file."""

from contextlib import suppress
from dataclasses import replace
from string import digits

from budgets.metrology import InputError
from budgets.models import NamedLayout
from budgets.readers import ReadOptions, read_traces
from budgets.readers.traces.file_view import FileView, view_file
from budgets.readers.traces.trace_file import Kind
from budgets.services.common.layouts import keep_layout
from budgets.services.common.permissions import require_editor
from emclab.accounts.models import User


def keep_table_layout(
    *, user: User, name: str, kind: Kind, options: ReadOptions, file: tuple[str, bytes] | None
) -> NamedLayout:
    """Keep options that read `file`, a name and its content. Without one, the layout is never proposed."""
    require_editor(user)
    if options.region:
        # The next file may be longer, and its last rows must not be lost.
        options = replace(options, region=options.region.strip().rstrip(digits))
    shape = ""
    if file:
        read_traces(kind, file[1], name=file[0], options=options)
        shape = view_file(file[1], options).shape
    # A layout is used on new uploads, which are always read by the newest rules.
    kept = {key: value for key, value in options.as_dict().items() if key != "reader"}
    return keep_layout(user=user, name=name, kind=kind, shape=shape, options=kept)


def proposed_layouts(
    content: bytes, options: ReadOptions, kind: Kind, view: FileView | None = None
) -> list[NamedLayout]:
    """Return the layouts whose shape the file has, when it is opened as each of them says."""
    shapes = {_opening(options): view.shape} if view else {}
    proposed = []
    for layout in NamedLayout.objects.filter(kind=kind).exclude(shape=""):
        with suppress(InputError):
            kept = ReadOptions.from_dict(layout.options)
            if _opening(kept) not in shapes:
                shapes[_opening(kept)] = view_file(content, kept).shape
            if shapes[_opening(kept)] == layout.shape:
                proposed.append(layout)
    return proposed


def _opening(options: ReadOptions) -> tuple[str | None, ...]:
    return options.encoding, options.separator, options.sheet
