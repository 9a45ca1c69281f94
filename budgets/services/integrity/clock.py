"""The time of an act of record, which must never lie before that of an earlier one."""

from datetime import datetime

from django.db.models import Max
from django.utils import timezone

from budgets.models import IssuedRecord, Revision, Ruling
from budgets.models.compliance import Statement
from budgets.services.integrity.attempts import steady_now
from budgets.services.integrity.issuing import lock_ledger
from emclab.errors import WrongState


def time_of_record() -> datetime:
    """Return the time for issuing, ending or ruling. Call it inside the transaction that does so."""
    # Taken under the lock, so that times rise in the order of the ledger.
    lock_ledger()
    now, last = steady_now(), _last_time()
    if last and now < last:
        clock, recorded = (f"{timezone.localtime(each):%Y-%m-%d %H:%M:%S}" for each in (now, last))
        raise WrongState(
            f"The server’s clock says {clock}, but the last record is of {recorded}. Set the clock right. "
            "If it ran ahead when that record was made, wait until that time has passed, "
            "or restore a backup from before it."
        )
    return now


def _last_time() -> datetime | None:
    times = [
        *Revision.objects.aggregate(Max("approved_at"), Max("ended_at")).values(),
        *Statement.objects.aggregate(Max("issued_at")).values(),
        *IssuedRecord.objects.aggregate(Max("issued_at")).values(),
        *Ruling.objects.aggregate(Max("made_at")).values(),
    ]
    return max(filter(None, times), default=None)
