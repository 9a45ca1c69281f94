"""Whether equipment may still be changed."""

from django.db import router
from django.db.models import ProtectedError, QuerySet
from django.db.models.deletion import Collector

from budgets.metrology.document.budget import DocumentData
from budgets.models import Certificate, Instrument, Revision, SetupPlace
from budgets.services.linking.register import instrument_keys
from emclab.errors import NotFound


def lock_instrument(instrument: Instrument) -> Instrument:
    """Hold the instrument's row, so that its changes and the approvals that rely on it take turns."""
    if locked := Instrument.objects.select_for_update().filter(pk=instrument.pk).first():
        return locked
    raise NotFound(f"{instrument} has been deleted.")


def is_relied_on(equipment: Instrument | Certificate) -> bool:
    """By an approved revision or a statement: both hold it by a protected key."""
    try:
        Collector(router.db_for_write(type(equipment)), origin=equipment).collect([equipment])
    except ProtectedError as error:
        return any(not isinstance(holder, SetupPlace) for holder in error.protected_objects)
    return False


def lock_linked_instruments(document: DocumentData) -> None:
    keys = {key for row in document["contributions"] for key in instrument_keys(row.get("link"))}
    list(Instrument.objects.select_for_update().filter(key__in=keys).order_by("pk"))


def revisions_relying_on(equipment: Instrument | Certificate) -> QuerySet[Revision]:
    used = equipment.reliances.values("revision")
    return Revision.objects.filter(pk__in=used).summaries().order_by("-approved_at")
