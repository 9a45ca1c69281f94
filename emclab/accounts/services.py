"""Changes to the laboratory, its users and their tokens."""

import hashlib
import secrets
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from emclab.accounts.models import Laboratory, Role, Token, User
from emclab.errors import WrongState


def first_run_key() -> str:
    """Known only to whoever can read the server's console or its secret key."""
    return salted_hmac("emclab.first-run", "", algorithm="sha256").hexdigest()[:32]


@transaction.atomic
def set_up_laboratory(*, laboratory: Laboratory, **manager: Any) -> User:
    if Laboratory.objects.exists():
        raise WrongState("The laboratory has been set up already.")
    laboratory.save(force_insert=True)
    return create_user(role=Role.MANAGER, **manager)


@transaction.atomic
def change_laboratory(*, laboratory: Laboratory) -> None:
    laboratory.save()


@transaction.atomic
def create_user(*, username: str, role: str, password: str | None = None, **details: Any) -> User:
    """Without a password the user cannot sign in, and works by token alone."""
    user = User(username=username, role=role, **details)
    user.set_password(password or None)
    user.full_clean()
    user.save()
    return user


@transaction.atomic
def change_user(*, user: User, password: str = "") -> None:
    """Save a user's changed details."""
    managers = User.objects.select_for_update().filter(role=Role.MANAGER, is_active=True)
    if not (user.can_manage and user.is_active) and [each.pk for each in managers] == [user.pk]:
        raise WrongState("This is the lab’s only active manager. Make someone else a manager first.")
    if password:
        user.set_password(password)
    user.save()


@transaction.atomic
def create_token(*, user: User, name: str) -> tuple[Token, str]:
    secret = f"emclab_{secrets.token_urlsafe(32)}"
    return Token.objects.create(user=user, name=name, digest=_digest(secret)), secret


@transaction.atomic
def revoke_token(*, token: Token) -> None:
    token.revoked_at = token.revoked_at or timezone.now()
    token.save()


def working_token(secret: str) -> Token | None:
    tokens = Token.objects.select_related("user")
    token = tokens.filter(digest=_digest(secret), revoked_at=None).first()
    return token if token and token.user.has_access else None


def _digest(secret: str) -> str:
    # A fast hash is enough for 256 random bits.
    return hashlib.sha256(secret.encode()).hexdigest()
