"""Whether an approved revision has gone stale. Nothing here changes the revision itself."""

from collections.abc import Iterable
from datetime import date
from textwrap import shorten
from uuid import uuid4

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from budgets.metrology import ENGINE_VERSION, Catalogue, Document, InputError, Result, Rounding, format_number
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.rows import RowData
from budgets.metrology.engine.evaluation import excess_over
from budgets.models import Budget, Certificate, Instrument, Reliance, Revision, Setup, Standing
from budgets.services.budgets.evaluating import EvaluatedBudget, evaluate_draft
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.validation import MAX_REASON_LENGTH
from budgets.services.equipment.corrections import entry_ids, newest_first
from budgets.services.linking import Resolution
from budgets.services.linking.completeness import left_out_note


def record_reliances(revision: Revision, evaluated: EvaluatedBudget) -> None:
    """At approval: note what the revision used, which from now on can be neither changed nor deleted."""
    used = evaluated.resolution
    for instrument, certificate in used.equipment:
        Reliance.objects.create(revision=revision, instrument=instrument, certificate=certificate)
    for tolerance in dict.fromkeys(used.tolerances):
        Reliance.objects.create(revision=revision, instrument=tolerance.instrument, tolerance=tolerance)
    for source in dict.fromkeys(used.source_revisions):
        Reliance.objects.create(revision=revision, source_revision=source)
    expiries = [[each.due_on.isoformat(), _named(each)] for each in dict.fromkeys(used.current_certificates)]
    expiries += [
        [due, f"{name}, behind {source},"]
        for source in dict.fromkeys(used.source_revisions)
        for due, name in (source.standing.expiries if hasattr(source, "standing") else ())
    ]
    standing = Standing(
        revision=revision,
        varies_with_frequency=any(row.by_frequency is not None for row in used.document.contributions),
        expiries=expiries,
        expires_on=min((date.fromisoformat(due) for due, _ in expiries), default=None),
        # One that has no tables yet stays new, so that the flag outlasts this approval.
        known_certificates=sorted(
            {
                each.pk
                for one, _ in used.equipment
                for each in one.certificates.all()
                if each not in used.awaited
            }
        ),
        engine_version=ENGINE_VERSION,
        left_out=[each.key for each in evaluated.left_out],
    )
    # Its set-up may differ from the start, and what it builds on may be flagged already.
    _note_changes(standing, used, revision.reported)
    standing.save()


def refresh_staleness(
    *,
    instrument: Instrument | None = None,
    setup: Setup | None = None,
    budget: Budget | None = None,
    edition: str = "",
) -> None:
    """Work out again whether the revisions that rest on the one thing named are stale."""
    if edition:
        affected = Q(reference_edition=edition)
    elif setup:
        affected = Q(setup=setup.slug)
    else:
        affected = _relying(Q(instrument=instrument) if instrument else Q(source_revision__budget=budget))
    _refresh_all(affected)


@transaction.atomic
def refresh_after_upgrade() -> None:
    """Evaluate again each revision in force that this version of the engine has not seen."""
    _refresh_all(~Q(standing__engine_version=ENGINE_VERSION))


def _relying(used: Q) -> Q:
    return Q(pk__in=Reliance.objects.filter(used).values("revision"))


def _refresh_all(affected: Q) -> None:
    # Each round reaches those that build on the last. A source is always approved first, so they end.
    while keys := list(Revision.objects.in_force().filter(affected).values_list("pk", flat=True)):
        catalogue = current_catalogue()
        for key in keys:
            _refresh(Revision.objects.select_related("standing").get(pk=key), catalogue)
        affected = _relying(Q(source_revision__in=keys))


def _refresh(revision: Revision, catalogue: Catalogue) -> None:
    if not hasattr(revision, "standing"):  # It was approved by the first release.
        revision.standing = Standing()
    approved, standing = revision.frozen["document"], revision.standing
    try:
        now = evaluate_draft(
            approved, catalogue=catalogue, rounding=Rounding(**approved["rounding"]), exact=False
        )
    except InputError as error:
        standing.changes, standing.reported_now = [*_changes(revision, ()), str(error)], ""
    else:
        _note_changes(standing, now.resolution, now.result.miu.reported if now.result else "")
        if now.result is None:
            standing.changes += [str(problem) for problem in now.resolution.obstacles]
        elif not standing.changes:
            standing.changes = _other_values(revision, now.document, now.result)
        known = standing.left_out
        joined = [each for each in now.left_out if known is not None and each.key not in known]
        if joined and not now.resolution.swaps:
            standing.changes += [left_out_note(each, revision.setup) for each in joined]
            standing.reported_now = ""
    standing.changes += u_cispr_correction(revision, catalogue)
    standing.engine_version, standing.stamp = ENGINE_VERSION, uuid4()
    standing.save()


def _other_values(revision: Revision, document: Document, result: Result) -> list[str]:
    """Say what differs although no certificate, instrument or source budget gives a reason."""
    engine, approved = revision.frozen["engine_version"], revision.approved_result
    if _limits(document.as_dict(), engine) != _limits(revision.frozen["document"], engine):
        behind = "test levels, tables" if revision.parameter else "tables"
        return [f"The {behind} or tolerances behind its linked rows have changed."]
    scu, scu_now = approved["scu"] and approved["scu"]["reported"], result.scu and result.scu.reported
    if (result.miu.reported, scu_now) == (revision.reported, scu):
        return []
    of_scu = f" Its SCU would now be {scu_now} {revision.unit}, not {scu} {revision.unit}." * (scu_now != scu)
    corrected = f"engine {engine}, and engine {ENGINE_VERSION} corrects its result"
    return [f"{revision} was worked out by {corrected}.{of_scu}"]


def u_cispr_correction(revision: Revision, catalogue: Catalogue) -> list[str]:
    """Say so if the catalogue now has another U_cispr than the revision states, and what would be added."""
    now = catalogue.u_cispr(revision.measurement_type, revision.band_hz, revision.reference_edition)
    if now == revision.u_cispr:
        return []
    stated = "no U_cispr" if revision.u_cispr is None else f"U_cispr = {format_number(revision.u_cispr)} dB"
    text = f"{revision} states {stated}, but {revision.reference_edition} now gives"
    if now is None:
        return [f"{text} none, so the CISPR rule could no longer be applied."]
    added = format_number(excess_over(revision.reported, now) or 0)
    return [
        f"{text} {format_number(now)} dB. With its U_lab of {revision.reported} dB, the CISPR rule would now "
        f"add {added} dB to each level, not {format_number(revision.excess or 0)} dB."
    ]


def _note_changes(standing: Standing, now: Resolution, reported: str) -> None:
    awaited = [f"{_named(each)} has no tables yet." for each in dict.fromkeys(now.awaited)]
    standing.changes = [*_changes(standing.revision, now.current_certificates), *now.swaps, *awaited]
    standing.awaits_tables = bool(awaited)
    if standing.changes:
        standing.changes += dict.fromkeys(now.older_tables)
    # No figure is given that would rest on the wrong instrument, or on a u_c that is itself in doubt.
    lost = any(problem.field == "calculator.budget" for problem in now.obstacles)
    standing.reported_now = (
        "" if awaited or now.swaps or lost or any(map(_is_flagged, now.source_revisions)) else reported
    )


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


def flags_on(revision: Revision, day: date) -> list[str]:
    """The reasons that held on a day. Changes in the register carry no date, so they count only today."""
    reasons = stale_reasons(revision, day)
    if reasons and day < timezone.localdate() and hasattr(revision, "standing"):
        return [each for each in reasons if each not in revision.standing.changes]
    return reasons


def stale_warnings(revision: Revision, today: date) -> list[str]:
    """The reasons, and then what U_lab would now be."""
    reasons = stale_reasons(revision, today)
    return list(filter(None, [*reasons, describe_current_u_lab(revision)])) if reasons else []


def refresh_reason(stale: list[str]) -> str:
    """The reason that a revision opened from a flag starts with."""
    return shorten(" ".join(stale), MAX_REASON_LENGTH, placeholder=" …")


def describe_current_u_lab(revision: Revision) -> str:
    """Say what U_lab would now be. Where only its review is due, there is nothing to say."""
    standing = getattr(revision, "standing", None)
    if not (standing and (standing.changes or standing.expiries)) or revision.ended_at:
        return ""
    if standing.awaits_tables:
        return "What U_lab would now be is not yet known."
    if not standing.reported_now:
        return "U_lab cannot be worked out until that is put right."
    if standing.reported_now == revision.reported:
        return f"U_lab would still be {revision.reported} {revision.unit}."
    return (
        f"U_lab would now be {standing.reported_now} {revision.unit}, "
        f"not {revision.reported} {revision.unit}."
    )


def _changes(revision: Revision, in_use: Iterable[Certificate]) -> list[str]:
    """`in_use` has the certificates that its links lead to now."""
    related = ("instrument", "certificate", "tolerance", "source_revision__standing")
    reliances = revision.reliances.select_related(*related).order_by("pk")
    instruments = dict.fromkeys(used.instrument for used in reliances if used.instrument)
    newest = [each for instrument in instruments for each in newest_first(instrument)[:1]]
    newer = [
        f"{each.instrument} has a newer certificate, {each} of {each.calibrated_on}."
        for each in (*newest, *in_use)
        if set(entry_ids(each)).isdisjoint(revision.standing.known_certificates)
    ]
    return list(dict.fromkeys([*(change for used in reliances for change in _changes_of(used)), *newer]))


def _changes_of(used: Reliance) -> Iterable[str]:
    if (source := used.source_revision) and source.ended_at:
        yield f"{source}, on which it builds, was {source.status}."
    elif source and _is_flagged(source):
        yield f"{source}, on which it builds, is flagged: {source.standing.changes[0]}"
    if used.tolerance and used.tolerance.withdrawn_at:
        yield f"{used.tolerance.citation} was withdrawn."
    if used.instrument and not used.instrument.is_usable:
        yield f"{used.instrument} is {used.instrument.get_status_display().lower()}."
    if used.certificate and used.certificate.replaced_by_id:
        yield f"{_named(used.certificate)} was replaced by a corrected entry."


def _is_flagged(revision: Revision) -> bool:
    return hasattr(revision, "standing") and bool(revision.standing.changes)


def _limits(document: DocumentData, engine: str) -> list[RowData]:
    """Return the rows without their wording, which changes with an asset number."""
    # Engine 1 tabulated a mismatch on the points alone, so only the result tells whether that matters.
    return [
        row | {"basis": ""}
        for row in document["contributions"]
        if not (engine == "1" and row.get("link", {}).get("kind") == "mismatch")
    ]


def _named(certificate: Certificate) -> str:
    return f"Certificate {certificate} of {certificate.instrument}"
