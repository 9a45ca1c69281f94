"""A table as a form or a REST client sends it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.core.files.uploadedfile import UploadedFile

from budgets.metrology import InputError
from budgets.readers import ReadError, ReadOptions, TraceFile
from budgets.readers.certificate_pdf.reader import read_table_file
from budgets.readers.traces.file_view import view_file
from budgets.readers.traces.reader import check_size
from budgets.readers.traces.trace_file import Kind
from budgets.services.common.layouts import find_layout
from budgets.services.common.refusals import as_refusal

PASTED_NAME = "pasted.txt"


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    options: ReadOptions
    parsed: TraceFile


def field_name(prefix: str, name: str) -> str:
    return f"{prefix.removesuffix('-')}-{name}" if prefix else name


def has_upload(data: Mapping[str, object], files: Mapping[str, UploadedFile], prefix: str = "") -> bool:
    return field_name(prefix, "file") in files or bool(str(data.get(field_name(prefix, "text"), "")).strip())


def read_upload(
    data: Mapping[str, object], files: Mapping[str, UploadedFile], kind: Kind, prefix: str = ""
) -> Upload:
    """Read `file` or `text`, with `layout`, `read_options` and the units. Raise BadInput or TooLarge."""
    try:
        return parse_upload(data, files, kind, prefix)
    except InputError as error:
        refusal = as_refusal(error)
        refusal.message = " ".join(problem.message for problem in error.problems)
        refusal.fields = [
            {"field": field_name(prefix, each.field), "message": each.message} for each in error.problems
        ]
        raise refusal from error


def parse_upload(
    data: Mapping[str, object], files: Mapping[str, UploadedFile], kind: Kind, prefix: str = ""
) -> Upload:
    name, content = sent_file(data, files, kind, prefix)
    options = sent_options(data, prefix)
    if layout_name := data.get(field_name(prefix, "layout")):
        layout = find_layout(str(layout_name), kind)
        options = sent_options(data, prefix, layout.options)
        # Marks made by position would take other cells of another file, and nothing would show it.
        is_positional = layout.options.get("region") or layout.options.get("columns")
        if is_positional and layout.shape not in ("", view_file(content, options).shape):
            raise ReadError(
                f"The file's headings or first row are not where the layout “{layout.name}” has them.",
                field="layout",
            )
    return Upload(name, content, options, read_table_file(kind, content, name=name, options=options))


def sent_file(
    data: Mapping[str, object], files: Mapping[str, UploadedFile], kind: Kind, prefix: str = ""
) -> tuple[str, bytes]:
    """Return the name and the content of the file or the pasted text."""
    file, text = files.get(field_name(prefix, "file")), data.get(field_name(prefix, "text")) or ""
    if not isinstance(text, str):
        raise ReadError("Give the table as text, or send it as “file”.", field="text")
    if file is not None and text.strip():
        raise ReadError("Choose a file or paste a table, not both.")
    if file is not None:
        check_size(kind, file.size or 0)
        file.seek(0)
        name, content = str(file.name), file.read()
    elif text.strip():
        name, content = PASTED_NAME, text.encode(errors="replace")
    else:
        raise ReadError("Choose a file or paste a table.")
    return name, content


def sent_options(
    data: Mapping[str, object], prefix: str = "", kept: Mapping[str, Any] | None = None
) -> ReadOptions:
    """Return the request's options, laid over those `kept` in a layout."""
    given = data.get(field_name(prefix, "read_options")) or {}
    if isinstance(given, str):
        try:
            given = json.loads(given)
        except (ValueError, RecursionError):
            raise ReadError("The reading options are not valid JSON.", field="read_options") from None
    if isinstance(given, Mapping):
        units = {name: data.get(field_name(prefix, name)) for name in ("frequency_unit", "unit")}
        given = dict(given) | {name: unit for name, unit in units.items() if unit}
        if kept:
            corrected = given.get("columns") or {}
            if isinstance(corrected, Mapping):
                given["columns"] = {**kept.get("columns", {}), **corrected}
            given = {**kept, **given}
    return ReadOptions.from_dict(given)
