"""One validation of a model for pages, API and imports."""

from collections.abc import Mapping

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model

from emclab.errors import BadInput, FieldFault

MAX_REASON_LENGTH = 2000


def bad_field(field: str, message: str) -> BadInput:
    return BadInput(message, fields=[{"field": field, "message": message}])


def set_checked(instance: Model, details: Mapping[str, object]) -> None:
    """Set the details on `instance`, and raise BadInput with every field that is wrong."""
    for name, value in details.items():
        if isinstance(value, str) and "\0" in value:
            raise bad_field(name, f"{name} holds a control character.")
        setattr(instance, name, value)
    unasked = [field.name for field in instance._meta.fields if not field.editable]
    try:
        instance.full_clean(exclude=unasked, validate_constraints=False)
    except ValidationError as error:
        fields: list[FieldFault] = [
            {"field": "" if name == NON_FIELD_ERRORS else name, "message": " ".join(texts)}
            for name, texts in error.message_dict.items()
        ]
        message = " ".join(f"{each['field']}: {each['message']}".removeprefix(": ") for each in fields)
        raise BadInput(message, fields=fields) from error


def checked_reason(reason: str) -> str:
    reason = reason.strip()
    if not reason or len(reason) > MAX_REASON_LENGTH or "\0" in reason:
        raise bad_field("reason", f"Give a reason, as plain text of at most {MAX_REASON_LENGTH} characters.")
    return reason
