"""What a certificate says of itself: its number, its instrument, its laboratory and its dates."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from budgets.readers.certificate_pdf.lines import PdfLine, PdfPage, Phrase
from budgets.readers.files.dates import (
    DATE_PATTERN,
    SHORT_DATE_PATTERN,
    dates_with_short_year,
    order_shown_by,
    possible_dates,
)

_NO = r"(?:number|nummer|no|nr|n[°º]|#|id)"
_LABELS = {
    "number": rf"(?:calibration )?(?:certificate|cert\.?|report) ?{_NO}"
    rf"|(?:kalibrier)?(?:schein|zertifikats?)[- ]?{_NO}"
    rf"|kalibrierzeichen|calibration mark|certificat (?:d.étalonnage )?{_NO}"
    r"|(?:n[°º]|numéro) d[eu] certificat|certificaatnummer|(?:n[°º]|n[uú]mero) d[eio] certifica[dt]o",
    "serial": rf"serial(?: ?{_NO})?|s/n|ser\. ?{_NO}|(?:fabrikat/)?(?:serien|fabrik|werk)[- ]?{_NO}"
    r"|(?:n[°º]|n[uú]m[eé]ro) d[ei] s[eé]rie|serienummer|matricola",
    "asset_number": rf"(?:asset|inventory|inventar|equipment)[- ]?{_NO}|asset(?: tag)?",
    "model": rf"(?:model|type)(?: {_NO})?|typ|modell?o?|modèle",
    "calibration_lab": r"(?:calibration |issuing )?laboratory|calibrated by|issued by"
    r"|kalibrierlabor(?:atorium)?|laboratoire",
    "calibrated_on": r"date of calibration|cal(?:ibration|\.)? date|date calibrated|calibrated(?: on)?(?! by)"
    r"|datum der kalibrierung|kalibrierdatum|kalibriert am|date d(?:e l)?.étalonnage"
    r"|fecha de calibraci[oó]n|data d[aei] calibração|data (?:di|della) taratura|data delle misure"
    r"|kalibratiedatum|date of measurements?",
    "due_on": r"(?:(?:re)?cal(?:ibration|\.)? )?due(?: date| on)?"
    r"|(?:date of )?next calibration(?: due)?(?: date)?"
    r"|valid until|nächste kalibrierung|gültig bis|prochain étalonnage",
    "": r"manufacturer|hersteller|customer|auftraggeber|object|gegenstand"
    r"|description|date of issue|fabricant",
}
_PATTERNS = {
    name: re.compile(rf"(?i)(?:{each})(?![^\W\d])(?:\.| ?[:#])*\s*") for name, each in _LABELS.items()
}
# A dash, or the label in Chinese, Japanese or Korean.
_LEAD = re.compile(r"^(?:- |[\u3040-\u9fff\uac00-\ud7af/]+ (?=[A-Za-z]))")
_NAMES = {
    "number": "certificate number",
    "serial": "serial number",
    "asset_number": "asset number",
    "model": "model",
    "calibration_lab": "calibration laboratory",
    "calibrated_on": "date of calibration",
    "due_on": "due date",
}
_DATES = ("calibrated_on", "due_on")
# The laboratory's own instruments have serial numbers and due dates too.
_OTHER_EQUIPMENT = re.compile(
    r"(?i)[\d. ]*(?:(?:\w+ )?(?:standards?|equipment|instruments) used"
    r"|reference (?:standard|equipment|instrument)s?"
    r"|(?:verwendete )?(?:normale|messmittel|messgeräte)|étalons utilisés)[^.]{0,30}"
)
_ITEM = re.compile(
    r"(?i)[\d. ]*(?:\w+ (?:calibrated|under (?:test|calibration))|calibrated \w+|kalibriergegenstand):?"
)
_LABORATORY = re.compile(
    r"(?i)labor|\blabs?\b|service|dienst|institut|metrolog|\b(gmbh|ltd|inc|llc|ab|ag|bv|oy|sas|srl)\b"
)
_NOT_A_NAME = re.compile(r"(?i)certifi|schein|accredit|akkredit|customer|client|kunde|:")


@dataclass(frozen=True)
class CertificateDetails:
    """Each is None where it was not found. `date_choices` has what an ambiguous date may mean."""

    number: str | None = None
    serial: str | None = None
    asset_number: str | None = None
    model: str | None = None
    calibration_lab: str | None = None
    calibrated_on: date | None = None
    due_on: date | None = None
    date_choices: dict[str, list[date]] = field(default_factory=dict)

    def as_dict(self) -> dict[str, str | None]:
        found = {name: getattr(self, name) for name in _NAMES if name != "asset_number"}
        return {name: value and str(value) for name, value in found.items()}


def find_details(pages: list[PdfPage], warnings: list[str]) -> CertificateDetails:
    found: dict[str, list[str]] = {}
    for page in pages[:2]:
        lines, is_other = list[PdfLine](), False
        for line in page.lines:
            is_other = bool(_OTHER_EQUIPMENT.fullmatch(line.text)) or (
                is_other and not _ITEM.fullmatch(line.text)
            )
            lines += [line] * (not is_other)
        stated: dict[str, list[str]] = {}
        for name, value in _labelled(lines):
            stated.setdefault(name, []).append(value)
        found = stated | found
        if is_other:
            break
    if "calibration_lab" not in found and pages and (letterhead := _letterhead(pages[0].lines)):
        found["calibration_lab"] = [letterhead]
    texts, dates, choices = dict[str, str](), dict[str, date](), dict[str, list[date]]()
    order = _date_order(pages[:2])
    for name, values in found.items():
        if name in _DATES:
            meant = [possible_dates(value) for value in values]
            days = sorted(
                {day for each in meant for key, day in each.items() if order in (None, key)}
                | {day for value in values for day in dates_with_short_year(value)}
            )
            if len(days) == 1:
                dates[name] = days[0]
            elif days:
                choices[name] = days
                either = " or ".join(f"{day.day} {day:%B %Y}" for day in days)
                warnings.append(f"The {_NAMES[name]} is ambiguous: “{values[0]}” may be {either}.")
        elif len(different := list(dict.fromkeys(values))) > 1:
            warnings.append(f"The PDF gives more than one {_NAMES[name]}: {', '.join(different[:5])}.")
        else:
            texts[name] = values[0]
    return CertificateDetails(
        **texts, calibrated_on=dates.get("calibrated_on"), due_on=dates.get("due_on"), date_choices=choices
    )


def _date_order(pages: list[PdfPage]) -> str | None:
    written = [each for page in pages for line in page.lines for each in _dates_in(line.text)]
    return order_shown_by(written)


def _dates_in(text: str) -> list[str]:
    return re.findall(rf"(?<![\w/.-])(?:{DATE_PATTERN}|{SHORT_DATE_PATTERN})(?![\d/-])", text)


def has_date(text: str) -> bool:
    return any(map(possible_dates, _dates_in(text)))


def is_label(text: str) -> bool:
    return _label(text) is not None


def _label(text: str) -> tuple[str, str] | None:
    """Return which detail a text names, and what follows the label and any translation of it."""
    text = _LEAD.sub("", text)
    for name, pattern in _PATTERNS.items():
        if found := pattern.match(text):
            rest = text[found.end() :]
            again = pattern.match(rest := rest.lstrip("/ ")) or re.match(r"$", rest)
            rest = rest[again.end() :] if again else rest
            # Without a colon or a figure, the words are the start of a sentence.
            is_whole = not rest or ":" in text.removesuffix(rest) or re.search(r"\d", rest[:15])
            if is_whole or found[0].lower().endswith("by "):
                return name, rest
    return None


def _labelled(lines: list[PdfLine]) -> Iterator[tuple[str, str]]:
    for index, line in enumerate(lines):
        near = [cell for each in lines[max(index - 1, 0) : index + 2] for cell in each.cells]
        for cell in line.cells[:20]:
            if (label := _label(cell.text)) and (name := label[0]):
                value = label[1] or _value_of(cell, near)
                if name in _DATES:
                    yield from ((name, each) for each in _dates_in(value))
                elif (
                    value
                    and len(value) <= 100
                    and (name in ("model", "calibration_lab") or re.search(r"\d", value))
                ):
                    yield name, value


def _value_of(label: Phrase, near: list[Phrase]) -> str:
    """Look to the right, where a value may be centred between a label and its translation, and then below."""
    near = [cell for cell in near if cell.text != ":"]
    right = [
        cell
        for cell in near
        if cell.left > label.right and abs(cell.middle - label.middle) < 0.9 * label.size
    ]
    level = [cell for cell in right if abs(cell.middle - label.middle) < 0.45 * label.size]
    beside = min(level or right, key=lambda cell: cell.left, default=None)
    if beside and not _label(beside.text) and not beside.text.endswith(":"):
        return beside.text.lstrip(": ")
    for cell in near:
        is_below = label.middle < cell.top < label.bottom + 1.5 * label.size
        shifts = cell.left - label.left, cell.right - label.right
        is_aligned = min(map(abs, (*shifts, sum(shifts) / 2))) < label.size
        if is_below and is_aligned and not _label(cell.text):
            # With something to its right and nothing to the label's, it is the next label.
            is_next = not beside and any(each.left > cell.right and each.top == cell.top for each in near)
            return "" if is_next else cell.text
    return ""


def _letterhead(lines: list[PdfLine]) -> str | None:
    """Look only above the first labelled line, since the customer is named further down."""
    for line in lines[:6]:
        for cell in line.cells:
            if (label := _label(cell.text)) and label[0] != "number":
                return None
            if _LABORATORY.search(cell.text) and not _NOT_A_NAME.search(cell.text) and len(cell.text) <= 100:
                return cell.text
    return None
