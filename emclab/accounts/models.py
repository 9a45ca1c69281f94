"""The laboratory, its users and their API tokens."""

import base64
from typing import Any, TypedDict

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone


class Role(models.TextChoices):
    MANAGER = "manager", "Manager: everything"
    ENGINEER = "engineer", "Engineer: edits and submits"
    AUDITOR = "auditor", "Auditor: reads and downloads"
    CLIENT = "client", "Client: U_lab and approved reports"


class User(AbstractBaseUser):
    username = models.CharField(
        "user name", max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    display_name = models.CharField(
        "full name", max_length=150, blank=True, help_text="As printed on reports."
    )
    role = models.CharField(max_length=10, choices=Role)
    is_active = models.BooleanField(
        "active", default=True, help_text="An inactive user’s password and tokens stop working."
    )

    email = models.EmailField("e-mail address", blank=True, help_text="Managers get their reminders here.")
    access_until = models.DateField(
        null=True,
        blank=True,
        help_text="The last day on which the password and tokens work, as for an auditor’s visit.",
    )

    USERNAME_FIELD = "username"
    objects = BaseUserManager["User"]()

    class Meta:
        ordering = ["username"]

    def __str__(self) -> str:
        return self.display_name or self.username

    def save(self, **options: Any) -> None:
        has_new_password = getattr(self, "_password", None) is not None
        super().save(**options)
        if has_new_password:  # However it was set, it lifts a lock-out.
            from axes.utils import reset  # which imports the user model

            reset(username=self.username)

    def clean(self) -> None:
        super().clean()
        if self.access_until and self.can_manage:
            raise ValidationError(
                {"access_until": "A manager has no end date, so that the lab is never locked out."}
            )

    @property
    def has_access(self) -> bool:
        return self.is_active and not (self.access_until and self.access_until < timezone.localdate())

    @property
    def can_manage(self) -> bool:
        return self.role == Role.MANAGER

    @property
    def can_edit(self) -> bool:
        return self.role in (Role.MANAGER, Role.ENGINEER)

    @property
    def can_read(self) -> bool:
        return self.can_edit or self.role == Role.AUDITOR


class LaboratoryIdentity(TypedDict):
    """The laboratory as a report names it."""

    name: str
    address: str
    accreditation_body: str
    accreditation_number: str
    time_zone: str
    # A data URL.
    logo: str | None


class Laboratory(models.Model):
    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    name = models.CharField("laboratory name", max_length=200)
    address = models.TextField(max_length=500)
    accreditation_body = models.CharField(max_length=200, blank=True)
    accreditation_number = models.CharField(max_length=100, blank=True)
    logo_png = models.BinaryField(blank=True, default=b"")
    time_zone = models.CharField(max_length=64, default="UTC")
    default_edition = models.CharField(max_length=120)
    rounding_digits = models.PositiveSmallIntegerField(
        "significant digits", choices=[(3, "3"), (2, "2")], default=3
    )
    rounding_mode = models.CharField(
        "rounding",
        max_length=10,
        choices=[("half-up", "To the nearest, half up"), ("up", "Always up")],
        default="half-up",
    )
    second_person_approval = models.BooleanField(
        "require a second person for approval",
        default=False,
        help_text="Whoever edited or submitted a revision then cannot approve it.",
    )

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_laboratory")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def current(cls) -> "Laboratory":
        """The lab, or its defaults where users were added by command before it was set up."""
        return cls.objects.first() or cls()

    def identity(self) -> LaboratoryIdentity:
        logo = f"data:image/png;base64,{base64.b64encode(self.logo_png).decode()}" if self.logo_png else None
        return {
            "name": self.name,
            "address": self.address,
            "accreditation_body": self.accreditation_body,
            "accreditation_number": self.accreditation_number,
            "time_zone": self.time_zone,
            "logo": logo,
        }


class Token(models.Model):
    """Only the hash is kept, so a copy of the database opens nothing."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100, help_text="What uses it, such as “chamber 1 test software”.")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name


class AnsweredRequest(models.Model):
    """A POST that may come again, with the answer that it then gets once more."""

    # Digests of the user with the key, and of the address with the body.
    key = models.CharField(max_length=64, unique=True)
    content = models.CharField(max_length=64)
    made_at = models.DateTimeField(default=timezone.now, db_index=True)
    # None while it is being worked on.
    status = models.PositiveSmallIntegerField(null=True)
    headers = models.JSONField(default=dict)
    body = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.key
