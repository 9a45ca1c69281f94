"""Three-way merge of two people's edits to one draft, field by field."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from textwrap import shorten

from budgets.metrology.document.rows import FieldRole, row_fields
from budgets.web.editor.sources import SOURCE_LABELS, SOURCES
from budgets.web.editor.state import CELL_OF, DETAIL_LABELS, ROW_LABELS, VALUE_CELLS, Cells, EditorState

Groups = dict[str, tuple[str, ...]]


def _cells_of(*roles: FieldRole) -> tuple[str, ...]:
    return tuple(dict.fromkeys(CELL_OF[name] for name in row_fields(*roles)))


# Fields that only mean something together are taken from one person, or the merge could
# give a figure that nobody entered: one's limits under the other's distribution.
_LIMITS = (*_cells_of(FieldRole.LIMITS, FieldRole.SOURCE), "carried", *SOURCE_LABELS)
_BAND = ("band_low", "band_high")
_MARKS = _cells_of(FieldRole.MARK)
_VALUES = (*_LIMITS, *VALUE_CELLS)
_MARK_NAMES = {"example": "example", "example_kept": "example, kept"}


def _groups(labels: Mapping[str, str], together: Groups) -> Groups:
    grouped = {name for names in together.values() for name in names}
    return together | {label: (name,) for name, label in labels.items() if name not in grouped}


_DETAIL_GROUPS = _groups(
    DETAIL_LABELS, {"Band": _BAND, "Monte Carlo": ("monte_carlo_trials", "monte_carlo_seed")}
)
_ROW_GROUPS = _groups(ROW_LABELS, {"Limits": _LIMITS, "Example": _MARKS})


@dataclass(frozen=True)
class TheirEdit:
    """Something the other person changed. `mine` is set where both changed it, differently."""

    key: str
    label: str
    before: str
    theirs: str
    mine: str | None = None
    choice: str | None = None


@dataclass
class Merge:
    """`choices` settles clashes: a change's key to "mine" or "theirs"."""

    choices: Mapping[str, str]
    # For the cells that hold a key, such as the set-up: the name that each key is shown by.
    names: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    changes: list[TheirEdit] = field(default_factory=list)

    @property
    def is_settled(self) -> bool:
        return all(change.mine is None or change.choice for change in self.changes)

    def states(self, base: EditorState, mine: EditorState, theirs: EditorState) -> EditorState:
        """`theirs` must share its row ids with `base`: see `aligned`."""
        details = self._cells(
            "details", "", _DETAIL_GROUPS, base["details"], mine["details"], theirs["details"]
        )
        old, my, their = ({row["id"]: row for row in state["rows"]} for state in (base, mine, theirs))
        rows = {key: self._row(key, old.get(key), my.get(key), their.get(key)) for key in old | my | their}
        order = self._order(old, my, their)
        return EditorState(details=details, rows=[row for key in order if (row := rows[key])])

    def _takes_theirs(self, key: str, label: str, before: str, theirs: str, mine: str | None) -> bool:
        choice = self.choices.get(key) if self.choices.get(key) in ("mine", "theirs") else None
        self.changes.append(TheirEdit(key, label, before, theirs, mine, choice))
        return mine is None or choice == "theirs"

    def _named(self, cells: Cells) -> Cells:
        return {cell: self.names.get(cell, {}).get(text, text) for cell, text in cells.items()}

    def _cells(self, key: str, of: str, groups: Groups, base: Cells, mine: Cells, theirs: Cells) -> Cells:
        merged = dict(mine)
        for label, names in groups.items():
            old, my, their = (_part(cells, names) for cells in (base, mine, theirs))
            if their == old:
                continue
            clash = my not in (old, their) and names != _MARKS  # marks follow the values: see _row
            before, their_text, my_text = (_text(self._named(cells)) for cells in (old, their, my))
            if self._takes_theirs(
                f"{key}.{names[0]}", label + of, before, their_text, my_text if clash else None
            ):
                merged = {name: text for name, text in merged.items() if name not in names} | their
        return merged

    def _row(self, key: str, base: Cells | None, mine: Cells | None, theirs: Cells | None) -> Cells | None:
        if base and mine and theirs:
            row = self._cells(key, f" of {mine['symbol']}", _ROW_GROUPS, base, mine, theirs)
            if _part(row, _VALUES) != _part(base, _VALUES):
                row |= dict.fromkeys(_MARKS, "")
            return row
        if theirs == base:
            return mine
        symbol = (theirs or base or {})["symbol"]
        my_text = None if mine in (base, theirs) else _row_text(mine, base)
        before = _row_text(base, None) if base else "(no such row)"
        return (
            theirs
            if self._takes_theirs(key, f"Row {symbol}", before, _row_text(theirs, base), my_text)
            else mine
        )

    def _order(self, base: dict[str, Cells], mine: dict[str, Cells], theirs: dict[str, Cells]) -> list[str]:
        old, my, their = (
            [key for key in rows if key in base and key in mine and key in theirs]
            for rows in (base, mine, theirs)
        )
        leading, following = list(mine), list(theirs)
        if their != old:
            before, my_text, their_text = (
                ", ".join(mine[key]["symbol"] for key in keys) for keys in (old, my, their)
            )
            if self._takes_theirs(
                "order", "Order of rows", before, their_text, None if my in (old, their) else my_text
            ):
                leading, following = following, leading
        for index, key in enumerate(following):
            if key not in leading:
                leading.insert(leading.index(following[index - 1]) + 1 if index else 0, key)
        return leading


def aligned(base: EditorState, theirs: EditorState, prefix: str) -> EditorState:
    """`theirs` with the ids of `base`. Stored rows have none, so they are known by what they hold."""
    free = {row["id"]: row for row in base["rows"]}
    ids: dict[int, str] = {}
    for names in (("symbol", "name"), ("symbol",), ("name",)):
        for index, row in enumerate(theirs["rows"]):
            matches = [key for key, old in free.items() if all(old[name] == row[name] for name in names)]
            if index not in ids and len(matches) == 1:
                ids[index] = free.pop(matches[0])["id"]
    rows = [row | {"id": ids.get(index, f"{prefix}-{index}")} for index, row in enumerate(theirs["rows"])]
    return EditorState(details=theirs["details"], rows=rows)


def _part(cells: Cells, names: tuple[str, ...]) -> Cells:
    return {name: cells[name] for name in names if cells.get(name) or (name in cells and "." not in name)}


def _text(cells: Cells) -> str:
    if cells.get("source"):
        source = SOURCES[cells["source"]]
        given = ((each.label, cells.get(source.cell(each.name), "")) for each in source.inputs)
        inputs = [f"{label}: {shorten(text, 120, placeholder=' …')}" for label, text in given if text]
        own = (
            [] if "distribution" in source.computes else [_text(cells | {"source": "", "limits": "Taken as"})]
        )
        return "\n".join([source.title, *inputs, *own])
    if "distribution" in cells:
        k = f", k = {cells['k']}" if cells["distribution"] == "normal" and cells["k"] else ""
        uncorrected = f", uncorrected {cells['uncorrected']}" if cells["uncorrected"] else ""
        return f"{cells['limits'] or '(blank)'} {cells['distribution']}{k}{uncorrected}"
    if "mark" in cells:
        return _MARK_NAMES.get(cells["mark"], "the lab's own value")
    return (" to " if "band_low" in cells else ", seed ").join(text or "(blank)" for text in cells.values())


def _row_text(row: Cells | None, base: Cells | None) -> str:
    if row is None:
        return "(deleted)"
    if base is None:
        return f"{row['name']}: {_text(row)}"
    return "; ".join(
        f"{label}: {_text(_part(row, names))}"
        for label, names in _ROW_GROUPS.items()
        if _part(row, names) != _part(base, names)
    )
