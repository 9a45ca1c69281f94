"""Bytes in, plain tables out. No models and no Django."""

from budgets.readers.errors import ReadError
from budgets.readers.traces.reader import read_traces
from budgets.readers.traces.trace import ColumnOptions, Reading, ReadOptions, Trace

__all__ = ["ColumnOptions", "ReadError", "ReadOptions", "Reading", "Trace", "read_traces"]
