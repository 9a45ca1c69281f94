"""Touchstone 1 and 2: the magnitude of each S-parameter in dB."""

import io
import math
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from budgets.readers.errors import ReadError, too_large
from budgets.readers.files import text
from budgets.readers.traces.axis import HIGHEST_HZ, in_hertz
from budgets.readers.traces.network import line_numbers, network_traces
from budgets.readers.traces.trace_file import ColumnOptions, Floats, ReadOptions, TraceFile
from budgets.readers.traces.units import HERTZ, frequency_unit

Matrices = NDArray[Any]

MAX_PORTS = 8
_SYSTEM_OHMS = 50.0
_COMMENTS = re.compile(rb"(?:\s*+![^\n]*+)*+\s*+")
_OPTION_LINE = re.compile(
    rb"(?i)#((?:[ \t]*+(?:[kmg]?hz|[syzhg]|db|ma|ri|r[ \t]*[\d.,e+]+)(?![a-z]))*+)[ \t]*(?:!.*)?(?:\n|$)"
)
_IMPEDANCE_COMMENT = re.compile(
    rb"(?i)![ \t]*+((?:(?:port|reference)[^\n!]{0,20}?(?:impedances?|\bz0)|z0\b)[^\n]{0,1000})"
)
_PORT_NUMBER = re.compile(r"(?i)port ?\[?\d\]?(?![\d.])|z0")
_FLOAT = r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?"


@dataclass
class _File:
    unit: str = "GHz"
    parameter: str = "s"
    form: str = "ma"
    ohms: list[float] = field(default_factory=lambda: [_SYSTEM_OHMS])
    states_ohms: bool = False
    keywords: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, list[float]]] = field(default_factory=list)


def is_touchstone(content: bytes, name: str) -> bool:
    """“# MHz dB” may as well head two plain columns, so only there does the file's extension count."""
    start = _COMMENTS.match(content).end()  # type: ignore[union-attr]
    if content[start : start + 9].lower() == b"[version]":
        return True
    option_line = _OPTION_LINE.match(content, start)
    if re.search(r"(?i)\.(s\d+p|ts)$", name):
        return content[start : start + 1] == b"#"
    return bool(option_line and re.search(rb"(?i)\b([syzhg]|ma|ri|r ?\d+)\b", option_line[1]))


def read_touchstone(content: bytes, options: ReadOptions, max_points: int) -> TraceFile:
    file = _parse(content, max_points)
    warnings: list[str] = []
    ports = _ports(file)
    records = _records(file, ports, warnings)
    if len(records) > max_points:
        raise too_large(f"The table has over {max_points:,} points.")
    unit = options.columns.get("frequency", ColumnOptions()).unit or file.unit
    if unit not in HERTZ:
        raise ReadError(f"{unit} is not a unit of frequency.", field="columns")
    records = records[np.argsort(records[:, 0], kind="stable")]
    hertz = in_hertz(records[:, 0], HERTZ[unit])
    if hertz[0] < 0 or hertz[-1] > HIGHEST_HZ:
        raise ReadError(
            f"The frequencies run from {hertz[0]:g} Hz to {hertz[-1]:g} Hz. Check the option line."
        )
    _heed_comments(file, content, ports, warnings)
    if len(file.ohms) not in (1, ports) or min(file.ohms) <= 0:
        raise ReadError(f"The file needs one positive reference impedance, or one for each of {ports} ports.")
    ohms = np.broadcast_to(file.ohms, ports)
    with np.errstate(all="ignore"):
        try:
            saved = _scattering(file, _matrices(file, records, ports), ohms)
            at_50 = _renormalised(saved, ohms) if (ohms != _SYSTEM_OHMS).any() else None
        except np.linalg.LinAlgError:
            raise ReadError("The parameters cannot be converted to S-parameters at 50 Ω.") from None
        if not np.isfinite(np.abs(saved)).all() or (
            at_50 is not None and not np.isfinite(np.abs(at_50)).all()
        ):
            raise ReadError("The file has numbers too large for network parameters. Check its option line.")
    if at_50 is not None:
        listed = " and ".join(f"{each:g} Ω" for each in file.ohms)
        warnings.append(
            f"The file refers to {listed}, not 50 Ω. It is shown as saved, and renormalised before use."
        )
    places = {f"S{to + 1}{source + 1}": (to, source) for to, source in np.ndindex(ports, ports)}

    def magnitudes(matrices: Matrices) -> dict[str, Floats]:
        return {label: np.abs(matrices[:, to, source]) for label, (to, source) in places.items()}

    renormalised = {} if at_50 is None else magnitudes(at_50)
    return network_traces(records[:, 0], unit, magnitudes(saved), renormalised, options, warnings)


def _heed_comments(file: _File, content: bytes, ports: int, warnings: list[str]) -> None:
    """Take the port impedances that field solvers write as comments, or warn where they cannot be used."""
    comments = {text.decoded(each).strip() for each in _IMPEDANCE_COMMENT.findall(content)}
    stated = {tuple(map(float, re.findall(_FLOAT, _PORT_NUMBER.sub("", each)))) for each in comments} - {()}
    ohms = np.resize(file.ohms, ports)
    pairs = np.column_stack([ohms, np.zeros(ports)]).ravel()
    if all(
        (len(each) == len(pairs) and np.allclose(each, pairs, atol=0.01)) or set(each) - {0} <= set(file.ohms)
        for each in stated
    ):
        return
    numbers = np.array(stated.pop())
    is_real = not stated and len(numbers) == 2 * ports and not numbers[1::2].any() and numbers[::2].min() > 0
    is_open = not file.states_ohms or re.search(rb"(?i)![^\n]*not renormali", content[:4096])
    if is_real and is_open and file.parameter == "s" and "reference" not in file.keywords:
        file.ohms = numbers[::2].tolist()
        warnings.append("The reference impedances were taken from the file's comments.")
    else:
        warnings.append(
            "The file's comments give other port impedances than its option line, and were not used. If the "
            "data refer to those, the values do not hold at 50 Ω: export them renormalised."
        )


def _parse(content: bytes, max_points: int) -> _File:
    file, section, has_options = _File(), "", False
    for number, raw in enumerate(io.BytesIO(content), 1):
        line = text.decoded(raw.partition(b"!")[0]).strip().lower()
        if not line:
            continue
        if line.startswith("["):
            section, _, line = (part.strip() for part in line[1:].partition("]"))
            file.keywords[section] = line
            if section == "reference":
                file.ohms = line_numbers(line, number)
        elif line.startswith("#"):
            if not has_options:
                _read_option_line(file, line, number)
            has_options = True
        elif section == "reference" and len(file.ohms) < _count(file, "number of ports"):
            file.ohms += line_numbers(line, number)
        elif section not in ("noise data", "begin information", "end"):
            file.rows.append((number, line_numbers(line, number)))
            if len(file.rows) > max_points * 4 + 1000:
                raise too_large(f"The table has over {max_points:,} points.")
    if not file.rows:
        raise ReadError("The Touchstone file has no network data.")
    if "mixed-mode order" in file.keywords or file.parameter in "hg":
        raise ReadError("Mixed-mode, H and G parameters are not read. Save single-ended S-parameters.")
    return file


def _read_option_line(file: _File, line: str, number: int) -> None:
    for ohms, word in re.findall(r"\br\s*([\d.][\d.,e+]*)|(\S+)", line[1:]):
        if ohms:
            file.states_ohms = True
            file.ohms = line_numbers(ohms, number)
        elif unit := frequency_unit(word):
            file.unit = unit
        elif word in ("s", "y", "z", "h", "g"):
            file.parameter = word
        elif word in ("db", "ma", "ri"):
            file.form = word
        else:
            raise ReadError(f"Line {number}: “{word[:40]}” does not belong in a Touchstone option line.")


def _count(file: _File, keyword: str) -> int:
    stated = file.keywords.get(keyword, "0")
    if not re.fullmatch(r"[0-9]{1,9}", stated):
        raise ReadError(f"[{keyword.title()}] is “{stated[:40]}”, not a whole number.")
    return int(stated)


def _ports(file: _File) -> int:
    """Version 1 does not say. There a line that starts a point has an odd count: a frequency and pairs."""
    ports = _count(file, "number of ports")
    if not ports:
        count = len(file.rows[0][1])
        for _, values in file.rows[1:]:
            if len(values) % 2:
                break
            count += len(values)
        ports = math.isqrt((count - 1) // 2)
        if not ports or count != 1 + 2 * ports**2:
            raise ReadError(
                f"Line {file.rows[0][0]}: {count} numbers for one frequency fit no number of ports."
            )
    if ports > MAX_PORTS:
        raise too_large(f"The network has over {MAX_PORTS} ports.")
    return ports


def _records(file: _File, ports: int, warnings: list[str]) -> Floats:
    is_full = file.keywords.get("matrix format", "full") == "full"
    size = 1 + (2 * ports**2 if is_full else ports * (ports + 1))
    records: list[list[float]] = []
    record: list[float] = []
    for position, (number, values) in enumerate(file.rows):
        goes_back = not record and records and values[0] <= records[-1][0]
        if (
            goes_back
            and ports == 2
            and len(values) == 5
            and all(len(each) == 5 for _, each in file.rows[position:])
        ):
            warnings.append(f"The noise parameters from line {number} on were not read.")
            break
        if len(record) + len(values) > size or (
            record and len(values) % 2 and "version" not in file.keywords
        ):
            raise ReadError(f"Line {number} or the one before: a point of a {ports}-port has {size} numbers.")
        record += values
        if len(record) == size:
            records.append(record)
            record = []
    if record:
        raise ReadError(f"Line {file.rows[-1][0]}: the last point has {len(record)} of its {size} numbers.")
    if (announced := _count(file, "number of frequencies")) not in (0, len(records)):
        raise ReadError(f"The file announces {announced} frequencies but has {len(records)}.")
    return np.array(records)


def _matrices(file: _File, records: Floats, ports: int) -> Matrices:
    first, second = records[:, 1::2], records[:, 2::2]
    if file.form == "ri":
        entries = first + 1j * second
    else:
        if file.form == "ma" and (first < 0).any():
            raise ReadError("A magnitude is negative. If the values are in dB, the option line must say DB.")
        entries = (10 ** (first / 20) if file.form == "db" else first) * np.exp(1j * np.radians(second))
    shape = file.keywords.get("matrix format", "full")
    if shape == "full":
        order = file.keywords.get("two-port data order", "21_12")
        if shape == "full" and order not in ("21_12", "12_21"):
            raise ReadError(f"[Two-Port Data Order] is “{order[:40]}”, not 12_21 or 21_12.")
        matrices = entries.reshape(-1, ports, ports)
        return matrices.transpose(0, 2, 1) if ports == 2 and order == "21_12" else matrices
    if shape not in ("lower", "upper"):
        raise ReadError(f"[Matrix Format] is “{shape[:40]}”, not Full, Lower or Upper.")
    rows, columns = np.tril_indices(ports) if shape == "lower" else np.triu_indices(ports)
    matrices = np.empty((len(records), ports, ports), complex)
    matrices[:, rows, columns] = matrices[:, columns, rows] = entries
    return matrices


def _scattering(file: _File, matrices: Matrices, ohms: Floats) -> Matrices:
    """S = (z + 1)⁻¹(z − 1) = (1 + y)⁻¹(1 − y), with z and y normalised, as version 1 saves them."""
    if file.parameter == "s":
        return matrices
    if "version" in file.keywords:
        scale = np.sqrt(np.outer(ohms, ohms))
        matrices = matrices / scale if file.parameter == "z" else matrices * scale
    one = np.eye(len(ohms))
    return np.linalg.solve(matrices + one, matrices - one) * (1 if file.parameter == "z" else -1)


def _renormalised(saved: Matrices, ohms: Floats) -> Matrices:
    """S′ = A (S − Γ)(1 − ΓS)⁻¹ A⁻¹, with Γ = (50 − R)/(50 + R) and A = (1 − Γ²)^−½ on the diagonal."""
    gamma = (_SYSTEM_OHMS - ohms) / (_SYSTEM_OHMS + ohms)
    scale = 1 / np.sqrt(1 - gamma**2)
    inner = (saved - np.diag(gamma)) @ np.linalg.inv(np.eye(len(ohms)) - gamma[:, None] * saved)
    return scale[:, None] * inner / scale
