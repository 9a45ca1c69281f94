"""Bytes in, plain tables out. No models and no Django."""

from budgets.readers.errors import ReadError
from budgets.readers.traces.reader import read_traces
from budgets.readers.traces.trace_file import ColumnOptions, ReadOptions, Trace, TraceFile

__all__ = ["ColumnOptions", "ReadError", "ReadOptions", "Trace", "TraceFile", "read_traces"]
