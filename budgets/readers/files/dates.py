"""Dates as lists and certificates write them."""

import re
import unicodedata
from contextlib import suppress
from datetime import date

_MONTHS = (
    *("jan|ene|gen", "fe[bv]", "ma[re]|mrz|maa", "a[pvb]r", "ma[yig]|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aou|ago", "se[pt]", "o[ckt]t", "nov", "de[cz]|dic"),
)
ORDERS = {"day-first": "Day first: 01/02 is 1 February", "month-first": "Month first: 01/02 is 2 January"}
DATE_PATTERN = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?\d{4}"
    r"|\d\d?(?:st|nd|rd|th|er|\.)?[ -][^\W\d]{3,9}\.?,?[ -]\d{4}"
    r"|[^\W\d]{3,9}\.? \d\d?(?:st|nd|rd|th)?,? \d{4}"
    r"|\d\d? de [^\W\d]{4,10} de \d{4}|\d\d[A-Z]{3}\d{4}|\d{4} ?年 ?\d\d? ?月 ?\d\d? ?日"
)
SHORT_DATE_PATTERN = r"\d\d?(?:[-/.]\d\d?[-/.]|-[^\W\d]{3}-)\d\d"


def possible_dates(text: str) -> dict[str, date]:
    """Return the date under each of ORDERS that makes one. Where the text leaves no doubt, both agree."""
    if not (found := re.fullmatch(rf"({DATE_PATTERN})(T[\d:.]*| \d\d?:[\d:]*)?", text.strip())):
        return {}
    plain = unicodedata.normalize("NFKD", found[1].casefold())
    plain = re.sub("[年月]", " ", plain).encode("ascii", "ignore").decode()
    numbers = [int(each) for each in re.findall(r"\d+", plain)]
    if len(numbers) == 2:
        words = re.findall("[a-z]{3,}", plain)
        months = [n for n, start in enumerate(_MONTHS, 1) if words and re.match(start, words[-1])]
        readings = dict.fromkeys(ORDERS, (numbers[1], months[0], numbers[0])) if months else {}
    elif numbers[0] > 31:
        readings = dict.fromkeys(ORDERS, (numbers[0], numbers[1], numbers[2]))
    else:
        first, second, year = numbers
        # Points between the parts are not used with the month first.
        month_first = (year, second, first) if "." in plain else (year, first, second)
        readings = {"day-first": (year, second, first), "month-first": month_first}
    dates = {}
    for order, parts in readings.items():
        with suppress(ValueError):
            dates[order] = date(*parts)
    return dates


def dates_with_short_year(text: str) -> set[date]:
    """Return all that a date such as 02/27/25 may mean in this century. Its year may also come first."""
    if not re.fullmatch(SHORT_DATE_PATTERN, text):
        return set()
    written = [f"{text[:-2]}20{text[-2:]}", f"20{text}"]
    return {day for each in written for day in possible_dates(each).values()}


def order_shown_by(texts: list[str]) -> str | None:
    """Return the order of day and month that a file's own dates settle, or None if it has to be asked."""
    found = [each for each in map(possible_dates, texts) if each]
    orders = [order for order in ORDERS if all(order in each for each in found)]
    is_plain = all(len(set(each.values())) == 1 for each in found)
    return orders[0] if len(orders) == 1 or (orders and is_plain) else None
