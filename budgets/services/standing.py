"""Whether an approved revision has gone stale. Nothing here changes the revision itself."""

from collections.abc import Iterable
from datetime import date
from textwrap import shorten
from uuid import uuid4

from django.db.models import Q, QuerySet

from budgets.metrology import InputError, Rounding
from budgets.models import Budget, Certificate, Instrument, Reliance, Revision, Standing
from budgets.services.assessment import Assessment, assess
from budgets.services.catalogue import current_catalogue
from budgets.services.checking import MAX_REASON_LENGTH


def record_reliances(revision: Revision, assessment: Assessment) -> None:
    """At approval: note what the revision used, which from now on can be neither changed nor deleted."""
    used = assessment.resolution
    for instrument, certificate in used.equipment:
        Reliance.objects.create(revision=revision, instrument=instrument, certificate=certificate)
    for tolerance in dict.fromkeys(used.tolerances):
        Reliance.objects.create(revision=revision, instrument=tolerance.instrument, tolerance=tolerance)
    for source in dict.fromkeys(used.source_revisions):
        Reliance.objects.create(revision=revision, source_revision=source)
    Standing.objects.create(
        revision=revision,
        varies_with_frequency=any("by_frequency" in row for row in used.document["contributions"]),
        expiries=[
            [each.due_on.isoformat(), _named(each)] for each in dict.fromkeys(used.current_certificates)
        ],
        expires_on=min((each.due_on for each in used.current_certificates), default=None),
        newest_certificates=sorted({_newest(instrument) for instrument, _ in used.equipment} - {0}),
        reported_now=revision.reported,
    )


def refresh_standings(*, instrument: Instrument | None = None, budget: Budget | None = None) -> None:
    """After a change to an instrument, or to what is in force of a budget that others build on."""
    reliances = Reliance.objects.filter(
        Q(instrument=instrument) if instrument else Q(source_revision__budget=budget)
    )
    revisions = (
        Revision.objects.in_force().filter(pk__in=reliances.values("revision")).select_related("standing")
    )
    catalogue = current_catalogue() if revisions else None
    for revision in revisions:
        approved, standing = revision.frozen["document"], revision.standing
        standing.changes = list(dict.fromkeys(_changes(revision)))
        try:
            now = assess(
                approved, catalogue=catalogue, rounding=Rounding(**approved["rounding"]), exact=False
            )
        except InputError as error:
            standing.changes.append(str(error))
            standing.reported_now = ""
        else:
            standing.reported_now = now.result["miu"]["reported"] if now.result else ""
            if now.result is None:
                standing.changes += [str(problem) for problem in now.resolution.obstacles]
            elif not standing.changes and _limits(now.document.as_dict()) != _limits(approved):
                standing.changes = ["The tables or tolerances behind its linked rows have changed."]
        standing.stamp = uuid4()
        standing.save()


def stale_revisions(today: date) -> QuerySet[Revision]:
    """Those in force for which `stale_reasons` has one."""
    flagged = Standing.objects.filter(~Q(changes=[]) | Q(expires_on__lt=today)).values("revision")
    stale = Revision.objects.in_force().filter(Q(pk__in=flagged) | Q(review_by__lt=today))
    return stale.summaries().select_related("standing")


def reviews_due(today: date, by: date) -> QuerySet[Revision]:
    return Revision.objects.in_force().filter(review_by__range=(today, by)).summaries().order_by("review_by")


def stale_reasons(revision: Revision, today: date) -> list[str]:
    """Why a revision should be looked at again. Load it with `select_related("standing")`."""
    standing = getattr(revision, "standing", None)
    reasons = [] if standing is None or revision.ended_at else list(standing.changes)
    reasons += [
        f"{name} expired on {due}."
        for due, name in (standing.expiries if standing else ())
        if due < today.isoformat()
    ]
    if revision.review_by and revision.review_by < today:
        reasons.append(f"The review of {revision} was due on {revision.review_by}.")
    return reasons


def refresh_reason(stale: list[str]) -> str:
    """The reason that a revision opened from a flag starts with."""
    return shorten(" ".join(stale), MAX_REASON_LENGTH, placeholder=" …")


def outlook(revision: Revision) -> str:
    """What U_lab would now be; nothing for a revision that has no linked rows."""
    standing = getattr(revision, "standing", None)
    if not (standing and (standing.changes or standing.expiries)) or revision.ended_at:
        return ""
    if not standing.reported_now:
        return "U_lab cannot be worked out from the present certificates."
    if standing.reported_now == revision.reported:
        return f"U_lab would still be {revision.reported} {revision.unit}."
    return (
        f"U_lab would now be {standing.reported_now} {revision.unit}, "
        f"not {revision.reported} {revision.unit}."
    )


def _changes(revision: Revision) -> Iterable[str]:
    known = revision.standing.newest_certificates
    for used in revision.reliances.select_related(
        "instrument", "certificate", "tolerance", "source_revision"
    ).order_by("pk"):
        if (source := used.source_revision) and source.ended_at:
            yield f"{source}, on which it builds, was {source.status}."
        if used.tolerance and used.tolerance.withdrawn_at:
            yield f"“{used.tolerance}” on the data sheet of {used.instrument} was withdrawn."
        if used.instrument and not used.instrument.is_usable:
            yield f"{used.instrument} is {used.instrument.get_status_display().lower()}."
        if used.certificate and used.certificate.replaced_by_id:
            yield f"{_named(used.certificate)} was replaced by a corrected entry."
        if used.instrument and (newest := used.instrument.certificates.filter(replaced_by=None).first()):
            is_correction = Certificate.objects.filter(replaced_by=newest, pk__in=known).exists()
            if newest.pk not in known and not is_correction:
                yield f"{used.instrument} has a newer certificate, {newest} of {newest.calibrated_on}."


def _limits(document: dict) -> list[dict]:
    # Without the wording, which changes with an asset number.
    return [row | {"basis": ""} for row in document["contributions"]]


def _newest(instrument: Instrument) -> int:
    return next((each.pk for each in instrument.certificates.all()), 0)


def _named(certificate: Certificate) -> str:
    return f"Certificate {certificate} of {certificate.instrument}"
