"""The largest U that the scope allows, as a radio standard or a contract may set it."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from django.db import connection

from budgets.models import Revision, ScopeEntry
from budgets.models.records import Ceiling
from budgets.services.budgets.lookup import Measurement
from budgets.services.scope.conditions import serving
from budgets.services.scope.entries import declared_entries


def entries_with_ceiling() -> list[ScopeEntry]:
    """Every look-up of U_lab asks, so the entries are loaded only when one of them has changed."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT stamp FROM {ScopeEntry._meta.db_table} WHERE u_max IS NOT NULL")
        stamps = tuple(cursor.fetchall())
    return _loaded(stamps) if stamps else []


@lru_cache(maxsize=4)
def _loaded(stamps: tuple[object, ...]) -> list[ScopeEntry]:
    return list(declared_entries().exclude(u_max=None))


def ceiling_for(revision: Revision, entries: Sequence[ScopeEntry] | None = None) -> Ceiling | None:
    """Return the lowest ceiling among the entries that the revision serves."""
    entries = entries_with_ceiling() if entries is None else entries
    found = [(each.u_max, each.u_max_source) for each in entries if each.u_max and serving([revision], each)]
    if not found:
        return None
    u_max, source = min(found)
    return {"u_max": u_max, "source": source, "is_exceeded": exceeds(revision.reported, u_max)}


def exceeds(reported: str, u_max: float | None) -> bool:
    return bool(u_max and reported[:1].isdigit() and float(reported) > u_max)


def note_ceilings(revisions: Iterable[Revision]) -> None:
    """Give each revision its `ceiling`, for a list that shows it."""
    entries = entries_with_ceiling()
    for revision in revisions:
        revision.ceiling = ceiling_for(revision, entries)


def default_u_max(measurement: Measurement, band: Sequence[float]) -> float | None:
    """Return the ceiling that the rule “maximum” takes where none is given."""
    low, high = band
    # Widened, so that a single frequency on the edge of an entry lies in it.
    margin = 1e-3 * (low == high)
    asked = Revision(
        measurement_type=measurement.measurement_type,
        parameter=measurement.parameter or "",
        setup=measurement.setup or "",
        distance_m=measurement.distance_m,
        polarisation=measurement.polarisation or "",
        low_hz=low - margin,
        high_hz=high + margin,
    )
    return ceiling["u_max"] if (ceiling := ceiling_for(asked)) else None
