"""Proposals from a sheet's wording: the measurement type, and the required quantities of each row."""

import re
from collections.abc import Sequence

from budgets.metrology import Catalogue
from budgets.readers.budget_sheet.cells import words

_AMN = r"\b(amn|lisn|rsil|\w*netznachbildung|nnb|v network|artificial mains|reseau fictif)"
_AE = r"(\bae\b|auxiliary|auxiliaire|zusatzeinrichtung|hilfs)"
_RECEIVER = r"(receiver|analy[sz]|empfanger|recepteur)"
# The first that matches counts, so "mismatch, antenna to cable" is neither antenna nor cable.
_QUANTITIES = [
    ("mismatch", r"mismatch|fehlanpassung|desadaptation|^(?!.*(site|\bs ?vswr)).*\b(vswr|swr|ros|tos)\b"),
    (
        "pulse-repetition",
        r"repetition (rate|freq)|pulse? ?rep|\bprf\b|puls\w*(folge|frequenz|wiederhol|rate)",
    ),
    (
        "pulse-repetition",
        r"(frequence|taux) de (repetition|recurrence)|wiederhol(frequenz|rate)|repetition des imp",
    ),
    ("pulse-amplitude", r"puls.*amplitud|amplitud.*puls|pulse response|pulsbewertung"),
    ("sine-wave-accuracy", r"\bsine|sinus|\bcw\b"),
    ("noise-floor", r"noise|rausch|bruit|\bsnr\b"),
    ("interpolation", r"interpol"),
    ("cross-polarisation", r"cross ?pol|kreuzpol|polarisation croisee|transpolar"),
    ("phase-centre", r"phase ?cent|phasenzentrum|centre de phase"),
    ("directivity", r"directivit|richtwirkung|richtcharakter|direktivit"),
    ("antenna-balance", r"balance|symm?etri|equilibr"),
    (
        "table-height",
        r"(table|eut|tisch|prufling).*(height|hohe)|(height|hohe|hauteur).*(table|eut|tisch|\best\b)",
    ),
    (
        "table-material",
        r"(table|tisch).*materia|materia.*(table|tisch)|(set ?up|positioning) table|einfluss.*tisch",
    ),
    (
        "antenna-height",
        r"(factor|faktor|\baf\b).*(height|hohe|hauteur)|height (dep|dev|var)|hohenabh|avec la hauteur",
    ),
    ("ae-impedance", rf"{_AE}.*impedan|impedan.*{_AE}"),
    ("ae-disturbance", _AE),
    ("insertion-impedance", r"insertion impedance|einfug\w*impedanz|impedance d insertion"),
    ("amn-impedance", rf"{_AMN}.*impedan|impedan.*{_AMN}|^impedan\w+$"),
    ("mains-disturbance", r"mains disturb|netzstor|perturbations? (du |de l )?(secteur|reseau|alimentation)"),
    ("site", r"\bsite\b|\bnsa\b|s ?vswr|messplatz|platzd|felddampfung|emplacement|chamber imperf"),
    ("distance", r"distance|separation|abstand|entfernung"),
    ("environment", r"environ|umgebung"),
    ("cable-attenuation", r"(cable|kabel|leitung).*(loss|atten|dampf|calib|kalib|verlust)|^(cables?|kabel)$"),
    (
        "cable-attenuation",
        r"(perte|attenuation|affaiblissement|dampfung|loss).*(cable|kabel|" + _RECEIVER + ")",
    ),
    (
        "transducer-factor",
        r"antenna (factor|cal)|antennen(faktor|kalib)|facteur d(e l)? antenne|^af\b|transducer",
    ),
    (
        "transducer-factor",
        r"division|teilung|wandlungsma|transfer (imp|adm)|probe factor|(clamp|zange|pince)",
    ),
    ("transducer-factor", rf"{_AMN}.*(factor|faktor|loss|dampfung|calib)|(facteur|perte).*{_AMN}"),
    ("receiver-reading", r"reading|indication|ablesung|anzeige|lecture"),
    ("sine-wave-accuracy pulse-amplitude pulse-repetition", rf"{_RECEIVER}.*(spe[cz]|accuracy|genauigkeit)"),
    (
        "sine-wave-accuracy pulse-amplitude pulse-repetition",
        rf"(specification|precision|exactitude).*{_RECEIVER}",
    ),
]
_IMMUNITY = r"immunit|storfestigkeit|susceptib"
_TYPES = [
    ("transient-immunity", r"\b(esd|surge|burst|eft)\b"),
    ("reverberation", r"reverb|modenverwirbel"),
    ("conducted-immunity", rf"(condu|leitungs).*({_IMMUNITY})|({_IMMUNITY}).*(condu|leitungs)|61000 4 6\b"),
    ("radiated-immunity", rf"{_IMMUNITY}|61000 4 3\b|field (probe|uniformity)"),
    (
        "disturbance-power",
        r"disturbance power|storleistung|puissance perturbatrice|absorbing clamp|absorberzange",
    ),
    ("conducted-cdne", r"\bcdne\b"),
    ("conducted-aan", r"\b(aan|isn)\b"),
    ("conducted-cvp", r"\bcvp\b|capacitive voltage probe"),
    ("conducted-current-probe", r"current probe|stromzange|sonde de courant"),
    ("conducted-voltage-probe", r"voltage probe|tastkopf|sonde de tension"),
    ("radiated-llas", r"\bllas\b|large loop"),
    ("conducted-mains-amn", rf"{_AMN}|conducted|storspannung|leitungsgef|conduite"),
    ("radiated-far-below-1ghz", r"\bfar\b|fully anechoic"),
    (
        "radiated-oats-sac",
        r"radiated|\b(oats|sac)\b|feldstarke|gestrahlt|rayonne|antenna factor|antennenfaktor|d antenne",
    ),
    ("site-attenuation", r"site attenuation|\bnsa\b"),
]


def propose_covers(name: str, section: str, catalogue: Catalogue) -> list[str]:
    """A section such as “Mismatch:” speaks for a row that is only called “antenna to receiver”."""
    own = [key for key, title in catalogue.quantities.items() if words(title) == words(name)]
    if own:
        return own[:1]
    return _matched(name) or [
        key for key in _matched(section) if key in ("mismatch", "cable-attenuation", "site")
    ]


def names_a_quantity(text: str, *, unlike: str = "") -> bool:
    """Whether a line with no figures is a row left blank, and not the heading of the line `unlike`."""
    keys, following = _matched(text), _matched(unlike)
    return bool(keys) and keys != following and not (keys == ["mismatch"] and unlike and not following)


def _matched(text: str) -> list[str]:
    return next((keys.split() for keys, pattern in _QUANTITIES if re.search(pattern, words(text))), [])


def propose_type(titles: Sequence[str], names: Sequence[str], band: Sequence[float] | None) -> str:
    for plain in (*map(words, titles), " ".join(map(words, names))):
        if key := next((key for key, pattern in _TYPES if re.search(pattern, plain)), None):
            above = key.startswith(("radiated-oats", "radiated-far")) and band and band[0] >= 1e9
            return "radiated-far-above-1ghz" if above else key
    return "general"
