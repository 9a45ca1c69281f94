"""The lab’s additions to the catalogue, and its confirmations."""

from django.db import transaction
from django.utils.text import slugify

from budgets.metrology import format_band
from budgets.models import EditionConfirmation, LabMeasurementType, LabQuantity, LabUCispr, Revision
from budgets.services.budgets.staleness import refresh_staleness
from budgets.services.catalogue.current import current_catalogue
from budgets.services.catalogue.plans import plan_definition, save_plan
from budgets.services.catalogue.shipped import shipped_catalogue_data
from budgets.services.common.permissions import require_manager
from emclab.accounts.models import User
from emclab.errors import BadInput, NotFound, WrongState


def confirm_edition(*, user: User, edition: str) -> None:
    require_manager(user)
    if edition not in current_catalogue().editions:
        raise NotFound(f"The catalogue has no edition “{edition}”.")
    EditionConfirmation.objects.get_or_create(edition=edition, defaults={"confirmed_by": user})


@transaction.atomic
def add_measurement_type(
    *, user: User, name: str, emission: bool, band_optional: bool = False, like: str = ""
) -> str:
    """Add a type, with the rows of the type `like` if one is named, and return its key."""
    require_manager(user)
    key = key_for(name)
    if key in current_catalogue().types:
        raise BadInput(f"There is already a measurement type with the key “{key}”.")
    LabMeasurementType.objects.create(key=key, name=name, emission=emission, band_optional=band_optional)
    if like:
        copied = plan_definition(like) | {"words": ""}
        copied["rows"] = [row | {"published_in": ""} for row in copied.get("rows", ())]
        save_plan(user=user, key=key, definition=copied)
    return key


@transaction.atomic
def add_required_quantity(*, user: User, edition: str, measurement_type: str, name: str) -> None:
    require_manager(user)
    catalogue = current_catalogue()
    by_name = {known.casefold(): key for key, known in catalogue.quantities.items()}
    key = by_name.get(name.casefold()) or key_for(name)
    LabQuantity.objects.get_or_create(
        edition=edition, measurement_type=measurement_type, key=key, defaults={"name": name}
    )


@transaction.atomic
def add_u_cispr(
    *, user: User, edition: str, measurement_type: str, band: tuple[float, float], value: float
) -> None:
    require_manager(user)
    if edition in shipped_catalogue_data()["editions"]:
        raise BadInput("A shipped edition keeps its values. Enter yours under an edition name of your own.")
    low, high = band
    spans = LabUCispr.objects.filter(edition=edition, measurement_type=measurement_type)
    if overlap := spans.filter(low_hz__lt=high, high_hz__gt=low).first():
        raise BadInput(f"This band overlaps {format_band((overlap.low_hz, overlap.high_hz))}.")
    spans.create(edition=edition, measurement_type=measurement_type, low_hz=low, high_hz=high, value=value)
    _unconfirm(edition)
    refresh_staleness(edition=edition)


@transaction.atomic
def remove_u_cispr(*, user: User, span: LabUCispr) -> None:
    require_manager(user)
    is_last = not LabUCispr.objects.filter(edition=span.edition).exclude(pk=span.pk).exists()
    if is_last and Revision.objects.filter(reference_edition=span.edition).exists():
        raise WrongState(
            f"Budgets refer to {span.edition}, so it must keep a value. Add another range first."
        )
    span.delete()
    _unconfirm(span.edition)
    refresh_staleness(edition=span.edition)


@transaction.atomic
def remove_required_quantity(*, user: User, quantity: LabQuantity) -> None:
    require_manager(user)
    quantity.delete()
    _unconfirm(quantity.edition)


def _unconfirm(edition: str) -> None:
    """A confirmation covers the entries that were there when it was given."""
    EditionConfirmation.objects.filter(edition=edition).delete()


def key_for(name: str) -> str:
    key = slugify(name).replace("_", "-")[:60].strip("-")
    if not key:
        raise BadInput("The name needs at least one Latin letter or digit, from which its key is made.")
    return key
