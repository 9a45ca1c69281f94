"""How a document names the equipment behind its rows. The engine carries these fields and reads neither."""

from collections.abc import Callable, Mapping
from typing import Any

from budgets.metrology.schema.fields import DATE, FLAG, Field, choice, listed, number, shown, text

_KEY = text(60, pattern="[A-Za-z0-9_-]+", hint="must be an instrument’s key")
_TABLE = {"instrument": _KEY, "quantity": text(40), "table": text(100)}
# Each kind's fields, and those of them that it cannot do without.
LINK_KINDS: dict[str, tuple[dict[str, Field], tuple[str, ...]]] = {
    "certificate": (
        _TABLE | {"corrected": FLAG, "nominal": number()},
        ("instrument", "quantity", "corrected"),
    ),
    "tolerance": ({"instrument": _KEY, "tolerance": text(100)}, ("instrument", "tolerance")),
    "interpolation": (_TABLE, ("instrument", "quantity")),
    "drift": (_TABLE | {"assumed": number(minimum=0)}, ("instrument", "quantity")),
    "mismatch": (
        {"source": _KEY, "between": listed(_KEY, most=10), "receiver": _KEY},
        ("source", "receiver"),
    ),
}
_DAY = Field(lambda value: DATE.read(value).isoformat(), DATE.schema)
_TRACED = {
    **dict.fromkeys(("instrument", "name", "serial", "certificate", "calibration_lab"), text(500)),
    **dict.fromkeys(("accreditation", "file_sha256"), text(300)),
    "calibrated_on": _DAY,
    "due_on": _DAY,
    "rows": listed(text(40), most=500),
}


def _object_reader(fields: Mapping[str, Field], required: tuple[str, ...]) -> Callable[[Any], dict[str, Any]]:
    def read(given: Any) -> dict[str, Any]:
        if not isinstance(given, Mapping):
            raise ValueError("must be a JSON object")
        values = {}
        for name, value in given.items():
            if name not in fields:
                raise ValueError(f"has the unknown field {shown(name)}; known here: {', '.join(fields)}")
            try:
                read_value = None if value is None else fields[name].read(value)
            except ValueError as error:
                raise ValueError(f"{name} {error}") from None
            if read_value not in (None, "", ()):
                values[name] = list(read_value) if isinstance(read_value, tuple) else read_value
        if missing := [name for name in required if name not in values]:
            raise ValueError(f"needs {' and '.join(missing)}")
        return values

    return read


def _object(fields: Mapping[str, Field], required: tuple[str, ...]) -> Field:
    properties = {name: field.schema for name, field in fields.items()}
    schema = {"type": "object", "properties": properties, "required": list(required)}
    return Field(_object_reader(fields, required), schema | {"additionalProperties": False})


_LINKS = {
    kind: _object({"kind": choice([kind])} | fields, ("kind", *required))
    for kind, (fields, required) in LINK_KINDS.items()
}


def _read_link(given: Any) -> dict[str, Any]:
    kind = given.get("kind") if isinstance(given, Mapping) else None
    if not isinstance(kind, str) or kind not in _LINKS:
        raise ValueError(f"must be a JSON object whose kind is one of: {', '.join(_LINKS)}")
    return _LINKS[kind].read(given)


LINK = Field(_read_link, {"oneOf": [link.schema for link in _LINKS.values()]})
TRACEABILITY = listed(_object(_TRACED, ("instrument", "name")), most=2000)
