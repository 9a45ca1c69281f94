"""What a reader should know of the budgets from which rows take their u_c."""

from collections.abc import Iterable
from itertools import combinations, compress

from budgets.metrology import Document, Row, format_number
from budgets.models import Certificate, Reliance, Revision
from budgets.services.common.names import name_of_setup


def shared_through_budgets(sources: Iterable[Revision], own: Iterable[Certificate]) -> list[str]:
    """Note what reaches the budget by two ways. How far those correlate is for the lab to say."""
    behind = {"this budget’s own rows": set[Certificate | Revision](own)}
    behind |= {str(source): _behind(source) for source in sources}
    return [
        f"Both {one} and {other} rest on {min(map(_called, shared))}, but are counted as independent. "
        "If that is one error, give their rows a correlation."
        for (one, first), (other, second) in combinations(behind.items(), 2)
        if (shared := first & second)
    ]


def _behind(revision: Revision) -> set[Certificate | Revision]:
    """Return the revision, and all revisions and certificates that it rests on."""
    found: set[Certificate | Revision] = {revision}
    for used in Reliance.objects.filter(revision=revision).select_related("certificate"):
        if used.certificate:
            found.add(used.certificate)
        elif used.source_revision:
            found |= _behind(used.source_revision)
    return found


def _called(source: Certificate | Revision) -> str:
    return f"certificate {source}" if isinstance(source, Certificate) else str(source)


def other_conditions(row: Row, source: Revision, document: Document) -> list[str]:
    def named(distance_m: float | None, polarisation: str | None, setup: str | None) -> list[str]:
        return [
            f"{format_number(distance_m)} m" if distance_m else "any distance",
            f"{polarisation or 'either'} polarisation",
            f"the set-up {name_of_setup(setup)}" if setup else "any set-up",
        ]

    stated = source.distance_m, source.polarisation, source.setup
    own = document.distance_m, document.polarisation, document.setup
    if not any(differs := [bool(given) and given != ours for given, ours in zip(stated, own, strict=True)]):
        return []
    its, ours = (" and ".join(compress(named(*conditions), differs)) for conditions in (stated, own))
    return [f"{row.symbol} takes {source}, which is for {its}, but this budget is for {ours}."]
