"""A lab's list of instruments, with its columns found by their usual names."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from budgets.readers.files.cells import text_of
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
    "interval_months": "(cal(ibration)?|kalibrier)?(intervall?e?|period|periodicite|cycle)"
    "(months?|monate|mois|years?|jahre|ans)?",
    "description": "equipment|instrument|description|name|item|testequipment|equipmentname|"
    "geraet|gerat|bezeichnung|designation|appareil",
    "calibrated_on": "(last)?cal(ibration|ibrated)?(date|on)|lastcal(ibration)?|calibrated|"
    "dateof(last)?cal(ibration)?|kalibriertam|kalibrierdatum|letztekalibrierung|datedetalonnage",
    "due_on": "(cal(ibration)?)?(due(date|on)?|until)|nextcal(ibration)?(date|due)?|validuntil|"
    "n(a|ae)chstekalibrierung|f(a|ae)lligam|prochainetalonnage",
    "certificate": "(cal(ibration)?)?cert(ificate)?(no|number|nr)?|kalibrierschein(nr|nummer)?|"
    "zertifikat(snummer|nr)?|n?(de)?certificat",
    "calibration_lab": "cal(ibration)?lab(oratory)?|calibratedby|kalibrierlabor",
    "test": "tests?|usedfor|testmethod|pr(u|ue)fung|essai",
    "notes": "notes|note|remarks|comment|comments|bemerkung|bemerkungen|remarques",
}
COLUMN_NAMES = {
    "description": "Description",
    "kind": "Kind",
    "maker": "Maker",
    "model": "Model",
    "serial": "Serial number",
    "asset_number": "Asset number",
    "firmware": "Firmware",
    "location": "Location",
    "status": "Status",
    "interval_months": "Calibration interval",
    "calibrated_on": "Calibrated on",
    "due_on": "Due on",
    "certificate": "Certificate number",
    "calibration_lab": "Calibration laboratory",
    "test": "Test",
    "notes": "Notes",
}
# Searched for in a cell, in this order, since "preamplifier" holds "amplifier".
KINDS = {
    "preamplifier": "preamp|vorverst|lna|lownoiseamp",
    "amplifier": "amplif|verstark|verstaerk",
    "field-probe": "fieldprobe|feldsonde|sondedechamp",
    "probe": "probe|tastkopf|stromzange|sonde",
    "clamp": "^clamp$|absorbingclamp|absorberzange|pinceabsorbante",
    "amn": "amn|lisn|lineimpedance|artificialmains|netznachbildung|rsil",
    "network": "^aan|^isn|^cdn|network$",
    "oscilloscope": "os[cz]illos[ck]op",
    "receiver": "receiver|spectrumanaly|empfanger|empfaenger|recepteur",
    "cable": "cable|kabel",
    "antenna": "antenn(?!.*(mast|tower|tripod|stativ|position|control|switch))",
    "attenuator": "attenu|limiter|dampfungsglied|daempfungsglied|begrenzer",
    "filter": "filter|filtre|switch|coupler|koppler",
    "generator": "generat|simulator|esdgun",
    "power-meter": "powermeter|powersensor|leistungsmess|wattmetre",
    "test-site": "^site$|testsite|chamber|room$|oats|halle|kabine|chambre",
    "other": "^other$|^sonstige|^autre|software|turntable|mast$|tripod|tower|stativ",
}
STATUSES = {
    "in-service": "^(|inservice|inuse|active|aktiv|inbetrieb|enservice|ok)$",
    "in-calibration": "^(incalibration|awayforcalibration|inkalibrierung|enetalonnage)$",
    "out-of-service": "^(outofservice|defective|gesperrt|defekt|ausserbetrieb|horsservice)$",
    "retired": "^(retired|scrapped|ausgemustert|reforme)$",
}
MAX_INSTRUMENTS = 2000
_NOTHING = r"(?i)n\.?/?a\.?|n\.?c\.?r\.?|none|[-–—/]+"
_MONTHS_IN = {"m": 1, "y": 12, "j": 12, "a": 12}


@dataclass(frozen=True)
class ListedInstrument:
    """`kind` and `status` are as written; `known_kind` and `known_status` say what they mean."""

    place: str
    details: dict[str, str]
    # The headings of the tests under which it stands.
    groups: Sequence[str] = ()
    # The dates, number and laboratory of its certificate, as written.
    calibration: Mapping[str, str] = field(default_factory=dict)


@dataclass
class ListContents:
    instruments: list[ListedInstrument] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # What each heading was taken for: a key of COLUMN_NAMES, or "" for a part of the notes.
    columns: dict[str, str] = field(default_factory=dict)


def read_instrument_list(content: bytes) -> tuple[list[ListedInstrument], list[str]]:
    """Return the instruments, and warnings."""
    found = read_equipment_list(content)
    return found.instruments, found.warnings


def read_equipment_list(content: bytes, columns: Mapping[str, str] | None = None) -> ListContents:
    """`columns` says what a heading stands for, where its usual meaning is wrong."""
    found = ListContents()
    for grid in read_grids(content):
        if any(map(_is_heading, grid.rows)):
            _read_sheet(grid, columns or {}, found)
        elif grid.name and grid.rows:
            found.warnings.append(f"The sheet “{grid.name}” has no list of instruments, and is left out.")
    if not found.instruments:
        raise ReadError(
            "No list of instruments was found. "
            "It needs a heading row with “Model” and another column such as "
            "“Kind”, “Maker”, “Serial number” or “Asset number”, and an instrument below it."
        )
    if (count := len(found.instruments)) > MAX_INSTRUMENTS:
        raise ReadError(f"The list has {count} instruments; import at most {MAX_INSTRUMENTS} at a time.")
    if others := [heading for heading, name in found.columns.items() if not name]:
        found.warnings.insert(0, f"These columns go into each instrument’s notes: {', '.join(others)}.")
    return found


def known_kind(text: str) -> str | None:
    return next((key for key, words in KINDS.items() if re.search(words, _folded(text))), None)


def known_status(text: str) -> str | None:
    return next((key for key, words in STATUSES.items() if re.search(words, _folded(text))), None)


def _folded(text: str) -> str:
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", text.casefold()))


def _columns(row: list[Cell], chosen: Mapping[str, str]) -> dict[int, str]:
    texts = [text_of(cell) for cell in row]
    columns = {index: chosen[text] for index, text in enumerate(texts) if chosen.get(text) in HEADINGS}
    if twice := [name for name in HEADINGS if list(columns.values()).count(name) > 1]:
        raise ReadError(f"Two columns are marked as “{COLUMN_NAMES[twice[0]]}”.")
    for index, text in enumerate(texts):
        for name, words in HEADINGS.items():
            if text not in chosen and name not in columns.values() and re.fullmatch(words, _folded(text)):
                columns.setdefault(index, name)
    return columns


def _is_heading(row: list[Cell]) -> bool:
    names = _columns(row, {}).values()
    return ("model" in names and len(names) > 1) or ("description" in names and len(names) > 2)


def _read_sheet(grid: Grid, chosen: Mapping[str, str], found: ListContents) -> None:
    sheet, start = (
        f"{grid.name}, " if grid.name else "",
        next(n for n, row in enumerate(grid.rows) if _is_heading(row)),
    )
    if blank := [row for row, _ in grid.unstored_formulas if row > start]:
        raise ReadError(
            f"{sheet}row {blank[0] + 1} has a formula with no stored value. "
            "Open the workbook and save it again."
        )
    heading, columns, group, unused = list[str](), dict[int, str](), grid.name, list[str]()
    for number, row in enumerate(grid.rows, 1):
        cells, place = [text_of(cell) for cell in row], f"{sheet}row {number}"
        filled = {index: cell for index, cell in enumerate(cells) if cell}
        left_out = f"Left out, as it names no model: {place}, “{' '.join(filled.values())[:80]}”."
        if _is_heading(row):
            heading, columns = cells, _columns(row, chosen)
            found.columns |= {text: columns.get(index, "") for index, text in enumerate(cells) if text}
        elif len(filled) == 1 and columns.get(next(iter(filled))) != "model":
            # A line of one cell heads the instruments below it, if any follow.
            group = next(iter(filled.values()))
            found.warnings += unused
            unused = [left_out] * bool(heading)
        elif heading and filled:
            listed = _instrument(place, cells, heading, columns, group, found.warnings)
            found.instruments += filter(None, [listed])
            found.warnings += [] if listed else [*unused, left_out]
            unused = []
    found.warnings += unused


def _instrument(
    place: str, cells: list[str], heading: list[str], columns: dict[int, str], group: str, warnings: list[str]
) -> ListedInstrument | None:
    cells = ["" if re.fullmatch(_NOTHING, cell) else cell for cell in cells]
    details = {name: cells[index] for index, name in columns.items()}
    description, tests = details.pop("description", ""), details.pop("test", "")
    noted = {index for index in range(len(cells)) if index not in columns}
    named = {name: index for index, name in columns.items()}
    if details.get("model") and description:
        noted.add(named["description"])
    details |= {"model": details.get("model") or description, "kind": details.get("kind") or description}
    if not details["model"]:
        return None
    if interval := details.get("interval_months"):
        details["interval_months"] = months = _months(interval, heading[named["interval_months"]])
        if not months:
            noted.add(named["interval_months"])
            warnings.append(
                f"The interval “{interval[:40]}” in {place} names no unit, and goes into the notes."
            )
    names = ("calibrated_on", "due_on", "certificate", "calibration_lab")
    calibration = {name: text for name in names if (text := details.pop(name, ""))}
    extra = [
        f"{heading[index]}: {cells[index]}".removeprefix(": ") for index in sorted(noted) if cells[index]
    ]
    details["notes"] = "\n".join(filter(None, [details.get("notes"), *extra]))
    groups = [each.strip() for each in tests.split(";") if each.strip()] or [group] * bool(group)
    return ListedInstrument(place, details, groups, calibration)


def _months(cell: str, heading: str) -> str:
    """Return the interval in months, or "" if neither the cell nor its heading gives a unit."""
    pattern = r"(?<![a-z])(m|mo|months?|monate?|mois|y|yrs?|years?|jahre?|ans?)(?![a-z])"
    number = re.match(r"\d+(\.\d+)?(?![\d,])", cell)
    unit = re.search(pattern, cell.casefold()) or re.search(pattern, heading.casefold())
    if unit and not (number and re.fullmatch(rf"[\d. ]+({pattern})?\.?", cell.casefold())):
        # The register says what is wrong with it.
        return cell
    return f"{float(number[0]) * _MONTHS_IN[unit[0][0]]:g}" if number and unit else ""
