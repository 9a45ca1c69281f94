"""What labs call their columns and totals, in English, German and French."""

import re

from budgets.readers.budget_sheet.cells import Cell, text_of, words
from budgets.readers.budget_sheet.scope import without_scope

ROLES = {
    "ignore": "Not used",
    "name": "Name",
    "symbol": "Symbol",
    "group": "Section",
    "estimate": "Estimate",
    "limits": "Limits ±",
    "plus": "Upper limit +",
    "minus": "Lower limit −",
    "unit": "Unit",
    "distribution": "Distribution",
    "k": "Coverage factor k",
    "divisor": "Divisor",
    "multiplier": "1 / divisor",
    "uncorrected": "Uncorrected deviation",
    "u": "Standard uncertainty u",
    "sensitivity": "Sensitivity c",
    "contribution": "Contribution c·u",
    "variance": "Contribution squared",
    "dof": "Degrees of freedom",
    "evaluation": "Type A or B",
    "scope": "MIU or SCU",
    "category": "Category",
    "covers": "Required quantities",
    "rationale": "Rationale",
    "data_key": "Data key of an export",
}
VALUE_ROLES = ("limits", "plus", "minus", "u", "contribution")
# A bare "value" may be the limits or the best estimate; the figures beside it decide.
VALUE = "value"

_UNCERTAINTY = r"(?:uncertaint(?:y|ies)|uncert|unc|(?:mess)?unsicherheit(?:en)?|incertitudes?)"
_UI = r"u ?(?:i|x ?i?|i ?x ?i?)?"
# In order of precedence. A heading may match several; the column's contents choose among them.
_HEADINGS = [
    ("data_key", r"data key"),
    (
        "ignore",
        r"no|nr|n|pos|lfd nr|index|rang|rank|.*\b(share|anteil|percent\w*|prozent\w*|pourcent\w*|poids)\b.*",
    ),
    ("uncorrected", r"uncorrected( deviation)?"),
    ("scope", r"miu (or )?scu|scu only|counts in"),
    ("covers", r"covers|required quantit\w+"),
    (
        "variance",
        rf"(c ?i? ?x? ?)?{_UI}( ?y)? ?2( ?(x ?i?|y|i( y)?))?|c ?i? ?2 .*|.*(varian[cz]|square|"
        r"quadrat|carre).*",
    ),
    (
        "dof",
        r"[vν] ?(i|eff)?( or [vν] ?eff)?|dof|df|ddl|.*(degrees? of freedom|freiheitsgrad|"
        r"degres? de liberte).*",
    ),
    ("contribution", rf"c ?i? ?x? ?{_UI}|{_UI} ?x? ?c ?i?|u ?i? ?y|.*\bc ?i? ?{_UI}"),
    (
        "sensitivity",
        r"c ?i?|coeff?\w*( c ?i?)?|(.* )?(sens|sensitiv\w+|sensibilite|empfindlichkeit\w*)( .*)?",
    ),
    ("sensitivity", r"weight\w*( factor)?|gewicht\w*"),
    (
        "divisor",
        r"div|(.* )?(divisor|divider|diviseur|teiler|divided by|division factor|teilungsfaktor)( .*)?",
    ),
    (
        "k",
        r"k( ?(factor|faktor|value|wert))?|(factor|faktor|facteur) k|(coverage factor|erweiterungsfaktor).*",
    ),
    ("k", r"facteur d elargissement.*"),
    ("distribution", r"pdf|distr?|distrib|shape|loi( .*)?|.*(distribution|verteilung).*|prob\w*( dist\w*)?"),
    ("divisor", r"factor|faktor|facteur|multiplier|multiplikator"),
    ("u", rf"{_UI}|.*(standard|std|stand) ?(measurement )?({_UNCERTAINTY}|dev\w*|abweichung).*"),
    ("u", rf"(incertitudes?|ecart) types?( .*)?|incertitude standard.*|{_UNCERTAINTY} u ?(i|x ?i)"),
    ("contribution", r"(.* )?(contributions?|\w*beitrag)( .*)?"),
    ("plus", r"(.* )?(plus|upper|obere?[rs]?|positi[vf]e?|superieure?|sup|obergrenze)( .*)?|pos|max"),
    (
        "minus",
        r"(.* )?(minus|moins|lower|untere?[rs]?|negati[vf]e?|inferieure?|inf|untergrenze)( .*)?|neg|min",
    ),
    ("estimate", r"x ?i?|.*(estimat|schatzwert|erwartungswert|best value|nominal value|valeur estimee).*"),
    (
        "limits",
        r"a ?i?|(.* )?(limit\w*|half ?(width|range)|semi ?range|toleran[cz]\w*|\w*grenz\w+|halb\w*)( .*)?",
    ),
    (
        "limits",
        rf"demi .*|(.* )?({_UNCERTAINTY}|\w*abweichung|deviation|error|erreur|ecart|fehler|bounds?)( .*)?",
    ),
    (VALUE, r"(.* )?(values?|werte?|zahlenwert|valeurs?|betrag|magnitude|amount)( .*)?"),
    ("unit", r"units?|einheit|unites?"),
    (
        "evaluation",
        r"(evaluation )?(type?|art)( of evaluation| d evaluation)?( a (or |ou |oder )?b)?|a b|evaluation",
    ),
    ("distribution", r"type?|art|form"),
    (
        "symbol",
        r"x ?i?|sym|symb|symbole?s?|formelzeichen|kurzzeichen|zeichen|abbreviation|abk\w*|notation|variable",
    ),
    ("category", r"category|kategorie|categorie"),
    ("group", r"section|group|gruppe|groupe|abschnitt|rubrique|category|kategorie|categorie"),
    (
        "rationale",
        r"(rationale|comment|remar[kq]|notes?\b|bemerkung|kommentar|anmerkung|begrundung|justif).*",
    ),
    (
        "rationale",
        r"(referen[cz]|observation|basis|evidence|data source|source of (data|value|info)|"
        r"hinweis|herkunft).*",
    ),
    ("name", r"(.* )?(sources?|quantit(y|ies)|components?|contribut\w+|influences?|causes?|origine)( .*)?"),
    ("name", r"(.* )?(\w*gross?en?|\w*quellen?|\w*komponenten?|\w*beitrage?|einfluss\w*|ursache)( .*)?"),
    (
        "name",
        r"(grandeur|composante|description|designation|bezeichnung|beschreibung|benennung|libelle|paramet).*",
    ),
    ("name", rf"name|nom|item|term|effect|input|factor|facteur|{_UNCERTAINTY}( factor| term)?"),
]
_COMPILED = [(role, re.compile(pattern)) for role, pattern in _HEADINGS]
_BRACKETED_UNIT = re.compile(
    r"(?:[(\[/]|\b(?:in|en)\b|\s|^)\s*±?\s*(dB|db|DB|%|ppm)(?:\s?\(?[µμu]\w(?:/m)?\)?)?\s*[)\]]?"
)

_COMBINED = (
    rf"(combined|comb|total|overall)( standard| std)?( measurement)? {_UNCERTAINTY}|combined|u ?c( y)?|rss"
    rf"|kombinierte? (standard ?)?{_UNCERTAINTY}|gesamt ?(standard)?{_UNCERTAINTY}|root sum (of )?squares?"
    r"|incertitude( type)? (composee|combinee|totale|globale)"
    rf"|(standard|std) ?{_UNCERTAINTY}( combined)?"
)
_EXPANDED = (
    r"(total |overall |combined |reported )?(expanded|extended|exp)( combined|"
    rf" total)?( measurement)?( {_UNCERTAINTY})?"
    rf"|erw(eiterte)? (gesamt ?|kombinierte )?{_UNCERTAINTY}|incertitude( de mesure|"
    r" totale)? elargie|u ?(lab|exp|e|95)|u"
    rf"|(measurement instrumentation|standards? compliance) {_UNCERTAINTY}|miu|scu"
)
_TOTALS = {
    "expanded": _EXPANDED,
    "combined": _COMBINED,
    "coverage": r"k|coverage factor|erweiterungsfaktor|facteur d elargissement",
    "total": r"total|sum|summe|somme|gesamt|result|ergebnis|resultat|sum of (the )?(squares|variances)"
    r"|quadratsumme|summe der \w+|somme (des \w+|quadratique)|(combined|total) variance|"
    rf"(measurement )?{_UNCERTAINTY}",
    "note": r"sub ?total.*|zwischensumme.*|sous total.*|u ?cispr.*|(effective )?degrees of freedom|[vν] ?eff",
}
_QUALIFIER = re.compile(
    r"\b(k ?\d+( \d+)?|\d+|db\w*|μ[va]( m)?|in|en|at|bei|mit|with|for|fur|pour|avec|a|of|the|"
    r"approx|ca|y|x|u ?c|u ?lab"
    r"|u|miu|scu|normal|confidence( level)?|level|vertrauens\w+|niveau|de|confiance|"
    r"coverage factor|rounded|gerundet)\b"
)


def roles_of(heading: Cell) -> list[str]:
    """What a column so headed may hold, the likeliest first."""
    text = text_of(heading)
    if not isinstance(heading, str) or not text or len(text) > 90:
        return []
    bare = _BRACKETED_UNIT.sub(" ", text).strip()
    plain = words(re.sub(r"\[.*?\]|\(k ?=.*?\)", "", bare))
    if "±" in text or re.search(r"\+ ?/? ?[-−–]", text):
        first = ["limits"] if not re.search(r"standard|std|type|^u ?(i|x)|\bci?\b", plain) else []
    elif sign := re.fullmatch(r"\(?([+−–-])\)?[\w ]*|[\w ]*\(?([+−–⁺⁻-])\)?", bare):
        first = ["plus" if (sign[1] or sign[2]) in "+⁺" else "minus"]
    else:
        first = ["limits"] if re.fullmatch(r"U( ?\(.*\))?", bare) else []
    found = first + [role for role, pattern in _COMPILED if pattern.fullmatch(plain)]
    return list(dict.fromkeys(found))


def unit_in(heading: Cell) -> str:
    text = text_of(heading)
    if found := _BRACKETED_UNIT.search(text):
        return "dB" if found[1].lower() == "db" else found[1]
    found = re.search(r"[(\[]\s*([kMmµμnp]?(?:V/m|A/m|V|A|W|Hz|Ω|s|m|K))\s*[)\]]", text)
    return found[1] if found else ""


def total_named(label: Cell, *, loosely: bool = False) -> str | None:
    """The kind of total that this labels. `loosely` allows more words, as a row's name might have."""
    if not isinstance(label, str):
        return None
    text = re.sub(r"\(.*?\)|\[.*?\]", " ", without_scope(label[:300]))
    if equation := re.search(r"(\b(?:[23]|k) ?[×x*·]? ?)?\bu_?c *=", text.replace("2uc", "2 uc")):
        return "expanded" if equation[1] else "combined"
    head = re.split(r"[=:]", text)[0]
    plain = words(head)
    forms = (plain, " ".join(_QUALIFIER.sub(" ", plain).split()), words(_BRACKETED_UNIT.sub(" ", head)))
    for kind, pattern in _TOTALS.items():
        if any(re.fullmatch(pattern, form) for form in forms):
            if head.strip() == "u":
                return "combined"
            # "Total uncertainty" is used for either.
            vague = kind == "combined" and re.match("total|overall|gesamt|incertitude (tot|glob)", plain)
            return "total" if vague and "standard" not in plain else kind
    if loosely:
        for kind in ("expanded", "combined"):
            if (found := re.match(rf"(?:{_TOTALS[kind]})\b", plain)) and len(found[0]) > 10:
                return kind
    return None
