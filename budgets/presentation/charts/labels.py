"""SVG text does not wrap, so a label is measured, and cut where it is too long."""

# In px at a font size of 12, for DejaVu Sans: the widest face that the charts are drawn in.
NARROW_LETTER, COMMON_LETTER, WIDE_LETTER = 4.2, 7.4, 11.0


def width(text: str) -> float:
    return sum(
        NARROW_LETTER if letter in " .,;:'-()fijlrtI" else WIDE_LETTER if letter in "mwMW" else COMMON_LETTER
        for letter in text
    ) + sum(letter.isupper() for letter in text)


def shorten(text: str, room: float) -> str:
    if width(text) <= room:
        return text
    text = text[: int(room / NARROW_LETTER)]
    while text and width(text) + WIDE_LETTER > room:
        text = text[:-1]
    return text.rstrip() + "…"
