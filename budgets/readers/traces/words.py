"""What headings and settings say, in the languages in which labs get their certificates."""

import re

from budgets.readers.files.cells import folded as folded
from budgets.readers.traces.units import HERTZ, unit_in

_QUANTITIES = {
    "phase": r"phase|\bang(le)?\b|\barg\b",
    "vswr": r"swr|stehwell|\bros\b|\btos\b",
    "return-loss": r"return ?loss|\brl\b|ruckflu|reflexionsdampf",
    "s11": r"s ?11|reflection|reflexion|gamma|γ|\brho\b",
    "s22": r"s ?22",
    "s21": r"s ?21|transmission",
    "site-deviation": r"\bnsa\b.*dev|(site|nsa) ?dev|dev.*\bnsa\b|(δ|delta) ?(nsa|a ?s)\b",
    "deviation": r"error of indication|indication error|anzeigeabweichung",
    "antenna-factor": r"ant\w* ?fa[ck]t|\bafe?\b|\bacf\b|fact\w* d\w? ?antenn?|wandlungsma",
    "division-factor": r"division|\bvdf\b|teilung",
    "transfer-admittance": r"admittan|leitwert",
    "impedance": r"impedan|^z\b",
    "gain": r"gain|gewinn|verstarkung|ganancia|guadagno",
    "loss": r"loss|att[e]nuat|dampfung|daempfung|\bil\b|perte|perdida|atenuaci",
    "correction": r"correct|korrektur|\bcorr\b|transducer",
}
_DETECTORS = {
    "": r"\b(min|neg)\w* ?(peak|pk)|^min(imum)?\b",
    "rms-average": r"rms ?av\w*|\bcrms\b|cispr ?rms",
    "quasi-peak": r"quasi ?\w*|\bq ?p(k|eak)?\b|cispr ?qp",
    "average": r"average|\b(c|cispr|emi)? ?av(g|er|e)?\b|mittelwert|moyenne",
    "peak": r"peak|\b(cispr|max)? ?pk\b|\bpos(itive)?\b|spitzenwert|crete",
}
_POLARISATIONS = {
    "horizontal": r"\bhor(i?z\w*)?\b|\bh ?pol",
    "vertical": r"\bverti[ck]al|\bvert?\b(?! ?\d)|\bv ?pol",
}
_FREQUENCY = r"fre[qck]\w*|frq|stimulus|czestotl\w*|частота|频率|周波数"
UNCERTAINTY = r"uncert|unsicher|incert|onzeker"
# Enough to know a column by. What a sentence in these languages says around the word is not understood.
FOREIGN_UNCERTAINTY = (
    r"niepewno|nejistot|neistot|osaker|usikker|epavarm|belirsiz|bizonytalan|неопредел|невизнач|"
    r"不確か|不确定|不確定"
)
FROM = r"\b(from|start|low(er)?|min|von|begin|f ?(min|low|start|1))\b"
TO = r"\b(to|stop|high(er)?|upper|max|bis|end|f ?(max|high|stop|2))\b"


def says(pattern: str, text: str) -> bool:
    return bool(re.search(pattern, folded(text)))


def quantity(text: str) -> str | None:
    return next((key for key, pattern in _QUANTITIES.items() if says(pattern, text)), None)


def detector(text: str) -> str | None:
    """None if none is named; the empty text for several, or for one that no limit refers to."""
    rest, named = folded(text), []
    for key, pattern in _DETECTORS.items():
        rest, count = re.subn(pattern, "", rest)
        named += [key] * bool(count)
    return (named[0] if len(named) == 1 else "") if named else None


def polarisation(text: str, *, letters: bool = False) -> str | None:
    named = [
        key
        for key, pattern in _POLARISATIONS.items()
        if says(pattern, text) or (letters and says(rf"\b{key[0]}\b", text))
    ]
    return named[0] if len(named) == 1 else None


def conductor(text: str) -> str | None:
    """The mains conductor, if just one is named."""
    named = {each.upper() for each in re.findall(r"\b(l[123]?|n)\b", folded(text).replace("neutral", "n"))}
    return named.pop() if len(named) == 1 else None


def names_frequency(heading: str, *, alone: bool = False) -> bool:
    """With `alone`, the heading says nothing else, as a setting such as “Frequency mode” does."""
    unit, rest = unit_in(heading)
    if unit is not None and unit not in HERTZ:
        return False
    if re.fullmatch(rf"(data )?({_FREQUENCY}|f|x)" + ("|" if unit else ""), folded(rest)):
        return True
    if alone or says(r"bw\b|bandw|bandbr|step|span|offset|resolution|response|gang\b", rest):
        return False
    return unit is not None or says(rf"\b({_FREQUENCY})|^f ?(min|max|start|stop|low|high)$", rest)


def names_uncertainty(heading: str) -> bool:
    name = unit_in(heading)[1]
    if says(f"{UNCERTAINTY}|{FOREIGN_UNCERTAINTY}", name) or re.search(
        r"(±|\+/?-)(?!\s*\d)|불확[도실]", heading
    ):
        return True
    # Folding would make a U of any ü in a garbled heading.
    has_letter = re.search(r"(?i)(^|[\s(\[_./:,-])(m?u|exp)", name)
    return bool(has_letter) and says(r"\bunc\b|\bmu\b|^(exp\w* )?u(c|95|exp|lab|cal)?\b|\bu( k \d.*)?$", name)


def names_tolerance(heading: str) -> bool:
    """Tell what an instrument may be off by from how well that was measured."""
    pattern = (
        r"\b(tol|toler\w*|tolleranz\w*|specs?|spe[cz]ifi\w*|lim|limite?s?|\w*grenz\w*|mpe|emt|permi\w+|"
        r"allow\w+|accept\w+|zulassig\w*)\b"
    )
    return says(pattern, heading) and not says(f"{UNCERTAINTY}|{FOREIGN_UNCERTAINTY}|confidence", heading)


def coverage_factors(text: str) -> set[float]:
    pattern = (
        r"(?i)(?:\bk\s*[=:]|(?:coverage\sfactor|erweiterungsfaktor)[\s,(]*(?:k\b\)?|of)?\s*[=:]?|"
        r"^k\t)\s*(\d(?:[.,]\d+)?)(?!\d)"
    )
    return {k for found in re.findall(pattern, text) if 1 <= (k := float(found.replace(",", "."))) <= 5}
