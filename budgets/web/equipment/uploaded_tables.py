"""The traces of an uploaded or pasted table, as the user has described them."""

from typing import Any

from rest_framework import serializers

from budgets.metrology.calibration.tables import QUANTITIES
from budgets.metrology.notation import parse_band_end, parse_number
from budgets.readers.files.json_document import load_document_json
from budgets.readers.traces.trace_file import Trace
from budgets.services.common.validation import bad_field
from budgets.services.equipment.certificates import NamedFile
from budgets.services.equipment.tables import TableInput, about_table
from budgets.web.common.api import StrictSerializer, check_names
from budgets.web.common.forms import range_cells
from budgets.web.common.uploads import read_upload
from budgets.web.equipment.serializers import TableDescriptionSerializer


class TraceDescriptionSerializer(TableDescriptionSerializer):
    trace = serializers.IntegerField(min_value=0)
    uncertainty_text = serializers.CharField(required=False, max_length=50_000)
    k_text = serializers.CharField(required=False)


class TableUploadSerializer(StrictSerializer):
    file = serializers.FileField(required=False)
    text = serializers.CharField(required=False, help_text="In place of a file.")
    frequency_unit = serializers.CharField(required=False)
    unit = serializers.CharField(required=False)
    read_options = serializers.CharField(required=False, help_text="JSON, as for imports/preview/.")
    layout = serializers.CharField(required=False, help_text="The name of a kept layout.")
    tables = serializers.CharField(
        required=False,
        help_text="A JSON list with, for each trace to store, its index as `trace` and the fields of a table "
        "other than its points and unit. Without it, every trace is stored as its heading says.",
    )


def read_tables(data: Any, files: Any) -> tuple[list[TableInput], NamedFile, list[str]]:
    """Return the uploaded tables, their file and any warnings."""
    check_names(data, list(TableUploadSerializer().fields))
    upload = read_upload(data, files, "calibration")
    traces = upload.parsed.traces
    if "tables" in data:
        described = load_document_json(str(data["tables"]).encode())
    else:
        # Nothing uses a two-port's reverse transmission.
        wanted = {index: trace for index, trace in enumerate(traces) if trace.name != "|S12|"}
        if unnamed := [trace.name for trace in wanted.values() if trace.quantity not in QUANTITIES]:
            raise bad_field(
                "tables", f"The file does not say which quantity “{unnamed[0]}” is. Describe it in `tables`."
            )
        described = [{"trace": index, "quantity": trace.quantity} for index, trace in wanted.items()]
    if not (isinstance(described, list) and described and all(isinstance(each, dict) for each in described)):
        raise bad_field("tables", "Describe at least one trace to store.")
    tables = []
    for row, each in enumerate(map(TraceDescriptionSerializer.read, described)):
        if (index := each.pop("trace")) >= len(traces):
            raise bad_field("tables", f"The file has {len(traces)} traces, numbered from 0.")
        with about_table(row):
            tables.append(_table(traces[index], each))
    return tables, NamedFile(upload.name, upload.content), list(upload.parsed.warnings)


def _table(trace: Trace, described: dict[str, Any]) -> TableInput:
    try:
        if text := described.pop("uncertainty_text", ""):
            described |= _typed_uncertainty(text)
        if text := described.pop("k_text", ""):
            described["k"] = parse_number(text)
    except ValueError as error:
        raise bad_field("uncertainty", f"{trace.name}: {error}.") from error
    if not {"uncertainty", "uncertainty_ranges"} & described.keys():
        # The ranges themselves where the file has them: between two points, they say more than the points do.
        by_range = trace.uncertainty_ranges and (trace.k is None or isinstance(trace.k, int | float))
        described |= (
            {"uncertainty_ranges": trace.uncertainty_ranges}
            if by_range
            else {"uncertainty": trace.uncertainty}
        )
    # Mismatch and loss are those of a 50 Ω system, whatever the file refers to.
    values = trace.values if trace.renormalised is None else trace.renormalised
    defaults: dict[str, Any] = {"k": trace.k, "polarisation": trace.polarisation or ""}
    return TableInput(unit=trace.unit, frequency_hz=trace.frequency_hz, values=values, **defaults | described)


def _typed_uncertainty(text: str) -> dict[str, Any]:
    lines = range_cells(text)
    if [len(cells) for cells in lines] == [1]:
        return {"uncertainty": _expanded(lines[0][0])}
    if any(len(cells) != 3 for cells in lines):
        raise ValueError("give one U, or a line for each range as in 30 MHz; 200 MHz; 1.2")
    return {
        "uncertainty_ranges": [
            [parse_band_end(low), parse_band_end(high), _expanded(u)] for low, high, u in lines
        ]
    }


def _expanded(text: str) -> float:
    return parse_number(text.strip().removeprefix("±").removesuffix("dB"))
