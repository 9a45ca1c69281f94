"""CITIfile: the magnitude of each S-parameter in dB."""

import re
from dataclasses import dataclass, field

import numpy as np

from budgets.readers.errors import ReadError, too_large
from budgets.readers.files import text
from budgets.readers.traces.axis import HIGHEST_HZ
from budgets.readers.traces.network import decibels, line_numbers, network_traces
from budgets.readers.traces.trace_file import Floats, ReadOptions, TraceFile

_NUMBERS_IN_FORM = {"RI": 2, "MAGANGLE": 2, "DBANGLE": 2, "MAG": 1, "DB": 1}
_MOST_ARRAYS = 64


@dataclass
class _Package:
    count: int = 0
    hertz: list[float] = field(default_factory=list)
    declared: list[tuple[str, str]] = field(default_factory=list)
    arrays: list[list[list[float]]] = field(default_factory=list)


def is_citifile(content: bytes) -> bool:
    return bool(re.match(rb'(?i)(?:\s*+[!#][^\n]*+)*+\s*+"?CITIFILE\b', content))


def read_citifile(content: bytes, options: ReadOptions, max_points: int) -> TraceFile:
    package = _parse(content, max_points)
    if not package.hertz:
        raise ReadError("The CITIfile lists no frequencies. Save it with them.")
    if len(package.declared) != len(package.arrays):
        raise ReadError(
            f"The CITIfile announces {len(package.declared)} arrays but has {len(package.arrays)}."
        )
    for count in (len(package.hertz), *map(len, package.arrays)):
        if count != package.count:
            raise ReadError(f"The CITIfile announces {package.count} points, but a list has {count}.")
    hertz = np.array(package.hertz)
    if hertz.min() < 0 or hertz.max() > HIGHEST_HZ:
        raise ReadError(f"The frequencies run from {hertz.min():g} Hz to {hertz.max():g} Hz.")
    order = np.argsort(hertz, kind="stable")
    magnitudes, warnings = {}, []
    for (name, form), array in zip(package.declared, package.arrays, strict=True):
        if not (ports := re.fullmatch(r"S\[?(\d),?(\d)\]?", name)):
            if name.startswith("PORTZ") and any(point != [50, 0] for point in array):
                raise ReadError(f"The CITIfile's {name[:20]} is not 50 Ω. Save it as Touchstone, or at 50 Ω.")
            warnings.append(f"The array {name[:20]} is no S-parameter, and was not read.")
        elif (label := f"S{ports[1]}{ports[2]}") in magnitudes:
            raise ReadError(f"The CITIfile has {label} twice.")
        else:
            magnitudes[label] = _magnitude(name, form, array)[order]
    if not magnitudes:
        raise ReadError("The CITIfile has no array named as an S-parameter, such as S[2,1].")
    return network_traces(hertz[order], "Hz", magnitudes, {}, options, warnings)


def _magnitude(name: str, form: str, array: list[list[float]]) -> Floats:
    if any(len(point) != _NUMBERS_IN_FORM.get(form) for point in array):
        raise ReadError(
            f"The points of {name} do not fit “{form[:20]}”. Known: {', '.join(_NUMBERS_IN_FORM)}."
        )
    numbers = np.array(array)
    with np.errstate(over="ignore"):
        magnitude = np.hypot(*numbers.T) if form == "RI" else numbers[:, 0]
        magnitude = 10 ** (magnitude / 20) if form.startswith("DB") else magnitude
    if (magnitude < 0).any() or not np.isfinite(decibels(magnitude)).all():
        raise ReadError(f"The numbers of {name} are no magnitudes in the form {form}.")
    return magnitude


def _parse(content: bytes, max_points: int) -> _Package:
    package, block = _Package(), ""
    for number, line in enumerate(text.lines(content), 1):
        keyword, *rest = line.partition("!")[0].upper().split() or ["#"]
        if keyword.startswith("#") or keyword == "COMMENT":
            continue
        if keyword in ("END", "VAR_LIST_END", "SEG_LIST_END"):
            block = ""
        elif keyword in ("BEGIN", "VAR_LIST_BEGIN"):
            block = keyword
            package.arrays += [[]] * (keyword == "BEGIN")
        elif block == "BEGIN":
            package.arrays[-1].append(line_numbers(" ".join([keyword, *rest]).replace(",", " "), number))
        elif block:
            package.hertz += line_numbers(" ".join([keyword, *rest]), number)
        elif keyword == "VAR":
            if (
                package.count
                or len(rest) != 3
                or not rest[0].startswith("FREQ")
                or not re.fullmatch("[0-9]{1,9}", rest[2])
            ):
                raise ReadError(f"Line {number}: only a CITIfile with one sweep, against frequency, is read.")
            package.count = int(rest[2])
        elif keyword == "DATA" and len(rest) > 1:
            package.declared.append(("".join(rest[:-1]), rest[-1]))
        elif keyword == "SEG":
            segment = line_numbers(" ".join(rest), number)
            if len(segment) != 3 or not 0 < segment[2] <= package.count:
                raise ReadError(f"Line {number}: a segment needs a start, a stop and its number of points.")
            package.hertz += np.linspace(segment[0], segment[1], int(segment[2])).round(4).tolist()
        longest = max(package.count, len(package.hertz), *map(len, package.arrays[-1:]))
        if longest > max_points or len(package.arrays) > _MOST_ARRAYS:
            raise too_large(f"The table has over {max_points:,} points or {_MOST_ARRAYS} arrays.")
    return package
