"""SVG text does not wrap, so a label is measured, and then broken into lines."""

from unicodedata import east_asian_width

# In px at a font size of 12, a little above the widths of Source Sans 3.
NARROW_LETTER, COMMON_LETTER, WIDE_LETTER = 3.8, 6.5, 10.2
IDEOGRAPH = 12


def width(text: str) -> float:
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if east_asian_width(letter) in "WF":
        return IDEOGRAPH
    usual = (
        NARROW_LETTER if letter in " .,;:'-()fijlrtI" else WIDE_LETTER if letter in "mwMW" else COMMON_LETTER
    )
    return usual + 1.2 * letter.isupper()


def wrap(text: str, room: float, font_size: float) -> list[str]:
    """Break between words, and within a word only where that alone is too long."""
    room, lines = room * 12 / font_size, list[str]()
    for word in text.split():
        if lines and width(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
            continue
        lines.append("")
        for letter in word:
            if width(lines[-1] + letter) > room:
                lines.append("")
            lines[-1] += letter
    return lines
