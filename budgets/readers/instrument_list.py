"""A lab's list of instruments, with its columns found by their usual names."""

import re
import unicodedata
from dataclasses import dataclass

from budgets.readers.files.grids import Cell, Grid, ReadError, read_grids

HEADINGS = {
    "kind": "kind|type|category|instrumenttype|equipmenttype|art|geraeteart|"
    "gerateart|kategorie|categorie|nature",
    "maker": "maker|make|manufacturer|mfr|vendor|brand|hersteller|fabricant|marque|constructeur",
    "model": "model|modelno|modelnumber|typ|modell|modele",
    "serial": "serial|serialno|serialnumber|sn|seriennummer|seriennr|numerodeserie|ndeserie|nodeserie",
    "asset_number": "asset|assetno|assetnumber|assetid|id|equipmentid|inventoryno|inventorynumber|"
    "inventarnummer|inventarnr|invnr|pruefmittelnr|prufmittelnr|ninventaire|numerodinventaire",
    "firmware": "firmware|firmwareversion|fw|software|softwareversion",
    "location": "location|room|standort|raum|emplacement|localisation",
    "status": "status|state|zustand|statut|etat",
    "interval_months": "intervalmonths|calibrationintervalmonths|calintervalmonths|"
    "kalibrierintervallmonate|intervallmonate|periodicitemois",
    "notes": "notes|note|remarks|comment|comments|bemerkung|bemerkungen|remarques",
}
# Searched for in a cell, in this order, since "preamplifier" holds "amplifier".
KINDS = {
    "preamplifier": "preamp|vorverst|lna",
    "amplifier": "amplif|verstark|verstaerk",
    "field-probe": "fieldprobe|feldsonde|sondedechamp",
    "probe": "probe|tastkopf|stromzange|sonde",
    "clamp": "^clamp$|absorbingclamp|absorberzange|pinceabsorbante",
    "amn": "amn|lisn|netznachbildung|rsil",
    "network": "^aan|^isn|^cdn|^network$",
    "receiver": "receiver|spectrumanaly|empfanger|empfaenger|recepteur",
    "antenna": "antenn",
    "cable": "cable|kabel",
    "attenuator": "attenu|limiter|dampfungsglied|daempfungsglied|begrenzer",
    "filter": "filter|filtre|switch|coupler|koppler",
    "generator": "generat",
    "power-meter": "powermeter|powersensor|leistungsmess|wattmetre",
    "test-site": "^site$|testsite|chamber|oats|halle|chambre",
    "other": "^other$|^sonstige|^autre",
}
STATUSES = {
    "in-service": "^(|inservice|inuse|active|aktiv|inbetrieb|enservice|ok)$",
    "in-calibration": "^(incalibration|awayforcalibration|inkalibrierung|enetalonnage)$",
    "out-of-service": "^(outofservice|defective|gesperrt|defekt|ausserbetrieb|horsservice)$",
    "retired": "^(retired|scrapped|ausgemustert|reforme)$",
}
MAX_INSTRUMENTS = 2000


@dataclass(frozen=True)
class ListedInstrument:
    """`kind` and `status` are as written; `known_kind` and `known_status` say what they mean."""

    place: str
    details: dict[str, str]


def read_instrument_list(content: bytes) -> tuple[list[ListedInstrument], list[str]]:
    """The instruments, and warnings."""
    instruments, warnings = list[ListedInstrument](), list[str]()
    for grid in read_grids(content):
        start = next((index for index, row in enumerate(grid.rows) if _is_heading(row)), None)
        if start is not None:
            instruments += _listed(grid, start, warnings)
        elif grid.name and grid.rows:
            warnings.append(f"The sheet “{grid.name}” has no list of instruments, and is left out.")
    if not instruments:
        raise ReadError(
            "No list of instruments was found. "
            "It needs a heading row with “Model” and another column such as "
            "“Kind”, “Maker”, “Serial number” or “Asset number”, and an instrument below it."
        )
    if len(instruments) > MAX_INSTRUMENTS:
        raise ReadError(
            f"The list has {len(instruments)} instruments; import at most {MAX_INSTRUMENTS} at a time."
        )
    return instruments, warnings


def known_kind(text: str) -> str | None:
    return next((key for key, words in KINDS.items() if re.search(words, _folded(text))), None)


def known_status(text: str) -> str | None:
    return next((key for key, words in STATUSES.items() if re.search(words, _folded(text))), None)


def _folded(text: str) -> str:
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", text.casefold()))


def _text(cell: Cell) -> str:
    # A workbook keeps the serial number 100123 as a number.
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell or "").strip()


def _columns(row: list[Cell]) -> dict[int, str]:
    columns: dict[int, str] = {}
    for index, cell in enumerate(row):
        for name, words in HEADINGS.items():
            if name not in columns.values() and re.fullmatch(words, _folded(_text(cell))):
                columns[index] = name
    return columns


def _is_heading(row: list[Cell]) -> bool:
    names = _columns(row).values()
    return "model" in names and len(names) > 1


def _listed(grid: Grid, start: int, warnings: list[str]) -> list[ListedInstrument]:
    heading, found = grid.rows[start], []
    columns, sheet = _columns(heading), f"{grid.name}, " if grid.name else ""
    if blank := [row for row, _ in grid.unstored_formulas if row > start]:
        raise ReadError(
            f"{sheet}row {blank[0] + 1} has a formula with no stored value. "
            "Open the workbook and save it again."
        )
    if others := [_text(cell) for index, cell in enumerate(heading) if cell and index not in columns]:
        warnings.append(f"These columns go into each instrument’s notes: {', '.join(others)}.")
    for number, row in enumerate(grid.rows[start + 1 :], start + 2):
        cells = [_text(cell) for cell in row]
        details = {name: cells[index] for index, name in columns.items()}
        if details["model"] and row != heading:
            extra = [
                f"{_text(heading[index])}: {cell}".removeprefix(": ")
                for index, cell in enumerate(cells)
                if cell and index not in columns
            ]
            details["notes"] = "\n".join(filter(None, [details.get("notes"), *extra]))
            found.append(ListedInstrument(f"{sheet}row {number}", details))
        elif any(cells) and row != heading:
            warnings.append(
                f"Left out, as it names no model: {sheet}row {number}, "
                f"“{' '.join(filter(None, cells))[:80]}”."
            )
    return found
