"""What labs call their columns and totals, in English, German and French."""

import re

from budgets.readers.budget_sheet.cells import Cell, text_of, words
from budgets.readers.budget_sheet.conditions import without_conditions
from budgets.readers.budget_sheet.units import WIDE_BRACKETS, without_unit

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
    "u-a": "u of Type A",
    "u-b": "u of Type B",
    "sensitivity": "Sensitivity c",
    "contribution": "Contribution c·u",
    "result-unit": "Unit of the contribution",
    "variance": "Contribution squared",
    "dof": "Degrees of freedom",
    "evaluation": "Type A or B",
    "scope": "MIU or SCU",
    "category": "Category",
    "covers": "Required quantities",
    "rationale": "Rationale",
    "data_key": "Data key of an export",
}
VALUE_ROLES = ("limits", "plus", "minus", "u", "u-a", "u-b", "contribution")
SHAPE_ROLES = ("distribution", "divisor", "k", "multiplier")
# A bare "value" may be the limits or the best estimate; the figures beside it decide.
VALUE = "value"

FULL_WIDTH = r"(?:full|total) (?:width|range|span)|peak to peak|spannweite|gesamtbreite|largeur totale"

_SHORTHAND = {
    "FULL_WIDTH": FULL_WIDTH,
    "UNCERTAINTY": r"(?:uncertaint(?:y|ies)|uncert|unc|(?:mess)?unsicherheit(?:en)?|incertitudes?)",
    "UI": r"u ?(?:[ij]|x ?i?|i ?x ?i?)?",
    "<": r"(?:.* )?",
    ">": r"(?: .*)?",
}


def _patterns(table: str) -> list[tuple[str, re.Pattern[str]]]:
    """Each line is a meaning and a pattern for `words()`, in which <…> allows other words on either side."""
    lines = (line.split(maxsplit=1) for line in table.strip().splitlines())
    return [
        (meaning, re.compile(re.sub("|".join(_SHORTHAND), lambda found: _SHORTHAND[found[0]], pattern)))
        for meaning, pattern in lines
    ]


# In order of precedence. A heading may match several; the column's contents choose among them.
_HEADINGS = _patterns(r"""
    data_key      data key
    ignore        no|nr|n|pos|lfd nr|index|rang|rank|<(share|anteil|percent\w*|prozent\w*|pourcent\w*|poids)>
    name          sources? (of|d) UNCERTAINTY>|UNCERTAINTY sources?
    uncorrected   uncorrected( deviation)?
    scope         miu (or )?scu|scu only|counts in
    covers        covers|required quantit\w+
    variance      (c ?i? ?x? ?)?UI( ?y)? ?2( ?(x ?i?|y|i( y)?))?|c ?i? ?2 .*
    variance      .*(varian[cz]|square|quadrat|carre).*
    dof           [vν] ?(i|eff)?( (or )?[vν] ?eff)?|dof|df|ddl
    dof           .*(degrees? of freedom|freiheitsgrad|degres? de liberte).*
    contribution  <c ?i? ?x? ?UI|UI ?x? ?c ?i?|<u ?i? ?y
    sensitivity   c ?i?|coeff?\w*( c ?i?)?|<(sens|sensitiv\w+|sensibilite|empfindlichkeit\w*)>
    sensitivity   weight\w*( factor)?|gewicht\w*
    divisor       div|<(divisor|divider|diviseur|teiler|divided by|division|teilungsfaktor)>
    k             k( ?(factor|faktor|value|wert))?|(factor|faktor|facteur) k
    k             (coverage factor|erweiterungsfaktor|facteur d elargissement)>
    distribution  <(pdf|distr?|distrib|loi)>|shape|.*(distribution|verteilung).*|prob\w*
    divisor       factor|faktor|facteur|multiplier|multiplikator
    u             UI|.*(standard|std|stand) ?(measurement )?(UNCERTAINTY|dev\w*|abweichung).*
    u             (incertitudes?|ecart) types?>|incertitude standard>|UNCERTAINTY u ?(i|x ?i)
    contribution  <(contributions?|\w*beitrag)>
    plus          <(plus|upper|obere?[rs]?|positi[vf]e?|superieure?|sup|obergrenze)>|pos|max
    minus         <(minus|moins|lower|untere?[rs]?|negati[vf]e?|inferieure?|inf|untergrenze)>|neg|min
    estimate      x ?i?|.*(estimat|schatzwert|erwartungswert|best value|nominal value|valeur estimee).*
    limits        a ?i?|<(limit\w*|toleran[cz]\w*|\w*grenz\w+)>
    limits        <(half ?(width|range)|semi ?range|halb\w*|demi)>
    limits        <(FULL_WIDTH)>
    limits        <(UNCERTAINTY|\w*abweichung|deviation|error|erreur|ecart|fehler|bounds?)>
    value         <(values?|werte?|zahlenwert|valeurs?|betrag|magnitude|amount)>
    unit          (\w+ )?(units?|einheit|unites?)
    evaluation    (evaluation )?(type?|art)( (of|d) evaluation)?( a (or |ou |oder )?b)?|a b|evaluation
    distribution  type?|art|form
    symbol        x ?i?|sym|symb|symbole?s?|(formel|kurz)?zeichen|abbreviation|abk\w*|notation|variable
    category      category|kategorie|categorie
    group         section|group|gruppe|groupe|abschnitt|rubrique|category|kategorie|categorie
    rationale     (rationale|comment|remar[kq]|notes?\b|bemerkung|kommentar|anmerkung|begrundung|justif).*
    rationale     (referen[cz]|observation|basis|evidence|hinweis|herkunft).*
    rationale     data source|source of (data|value|info).*
    name          <(sources?|quantit(y|ies)|components?|contribut\w+|influences?|causes?|description|name)>
    name          <(\w*gross?en?|\w*quellen?|\w*komponenten?|\w*beitrage?|einfluss\w*|ursache)>
    name          (bezeichnung|beschreibung|benennung|paramet|grandeur|composante|designation|libelle).*
    name          origine>|nom|item|term|effect|input|factor|facteur|UNCERTAINTY( factor| term)?
    ignore        item
""")
_TOTALS = _patterns(r"""
    expanded  (\w+ )?(expanded|extended|exp)( combined| total| standard| std)?( measurement)?( UNCERTAINTY)?
    expanded  erw(eiterte)? (gesamt ?|kombinierte )?UNCERTAINTY|incertitude( de mesure| totale)? elargie
    expanded  u ?(lab|exp|e|95)|u|(measurement instrumentation|standards? compliance) UNCERTAINTY|miu|scu
    combined  (combined|comb|total|overall) (standard|std)( measurement)? UNCERTAINTY
    combined  (overall|total) (combined|comb)( standard| std)?( measurement)?( UNCERTAINTY)?
    combined  (combined|comb)( measurement)?( UNCERTAINTY)?|(standard|std) ?UNCERTAINTY( combined)?
    combined  u ?c( y)?|rss|root sum (of )?squares?
    combined  kombinierte? (standard ?)?UNCERTAINTY|gesamt ?standard ?UNCERTAINTY
    combined  incertitude( type)? (composee|combinee)|incertitude type (totale|globale)
    coverage  k|coverage factor|erweiterungsfaktor|facteur d elargissement
    total     (total |overall |gesamt ?)?(measurement |measuring )?UNCERTAINTY( totale| globale)?
    total     total|sum|summe|somme|gesamt|result|ergebnis|resultat|(combined|total) variance
    total     sum of (the )?(squares|variances)|quadratsumme|summe der \w+|somme (des \w+|quadratique)
    note      (sub ?total|zwischensumme|sous total|u ?cispr).*|(effective )?degrees of freedom|[vν] ?eff
    note      coverage probability|confidence level|level of confidence|vertrauensniveau|niveau de confiance
""")
# What a total's label may say besides: its symbol, unit, k and level of confidence.
_QUALIFIER = re.compile(
    r"\b(k ?\d+( \d+)?|\d+|db\w*|μ[va]( m)?|y|x|u ?c|u ?lab|u|miu|scu|normal|coverage factor|rounded|gerundet"
    r"|confidence|level|vertrauens\w+|niveau|confiance|approx|ca"
    r"|in|en|at|bei|mit|with|for|fur|pour|avec|a|of|the|de)\b"
)
# Such as UNC-1 or U.2, but not U_95.
_IDENTIFIER = re.compile(r"[^\W\d]+[-_.](?!95$)\d+")


def roles_of(heading: Cell) -> list[str]:
    """What a column so headed may hold, the likeliest first."""
    text = text_of(heading).translate(WIDE_BRACKETS)
    if not isinstance(heading, str) or not text or len(text) > 90:
        return []
    bare = without_unit(text)
    plain = words(re.sub(r"\[.*?\]|\(k ?=.*?\)|(?<=^u) ?=.*", "", bare))
    if "±" in text or re.search(r"\+ ?/? ?[-−–]", text):
        first = ["limits"] if not re.search(r"standard|std|type|^u ?(i|x)|\bci?\b", plain) else []
    elif sign := re.fullmatch(r"\(?([+−–-])\)?[\w ]*|[\w ]*\(?([+−–⁺⁻-])\)?", bare):
        first = ["plus" if (sign[1] or sign[2]) in "+⁺" else "minus"]
    else:
        first = ["limits"] if re.fullmatch(r"U( ?\(.*\))?", bare) else []
    found = first + [role for role, pattern in _HEADINGS if pattern.fullmatch(plain)]
    return list(dict.fromkeys(found))


def type_named(heading: Cell) -> str:
    """Return A or B for a heading that names only that type of evaluation."""
    found = re.fullmatch(r"(?:u )?typ[eo]? ([ab])(?: u\w*)?", words(without_unit(text_of(heading))))
    return found[1].upper() if found else ""


def total_named(label: Cell, *, loosely: bool = False) -> str | None:
    """The kind of total that this labels. `loosely` allows more words, as a row's name might have."""
    if not isinstance(label, str) or _IDENTIFIER.fullmatch(label.strip()):
        return None
    text = re.sub(r"\(.*?\)|\[.*?\]", " ", without_conditions(label[:300]))
    if equation := re.search(r"(\b(?:[23]|k) ?[×x*·]? ?)?\bu_?c *=", text.replace("2uc", "2 uc")):
        return "expanded" if equation[1] else "combined"
    if re.search(r"[^\W\d]", without_k := re.sub(r"\bk ?= ?\d[\d.,]*", " ", text).split(":")[0]):
        text = without_k
    head = re.split(r"[=:]", text)[0]
    plain = re.sub(r" (at|for|bei|fur|a|pour)$", "", words(head))
    forms = (plain, " ".join(_QUALIFIER.sub(" ", plain).split()), words(without_unit(head)))
    for kind, pattern in _TOTALS:
        if any(map(pattern.fullmatch, forms)):
            return "combined" if head.strip() == "u" else kind
    starts = ((kind, pattern.match(plain)) for kind, pattern in _TOTALS if loosely)
    return next((kind for kind, start in starts if start and len(start[0]) > 15), None)
