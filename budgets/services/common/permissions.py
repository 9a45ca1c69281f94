"""Checked in the services, so that they hold for pages, API and commands alike."""

from emclab.accounts.models import User
from emclab.errors import Forbidden


def require_editor(user: User) -> None:
    if not user.can_edit:
        raise Forbidden("Only a manager or an engineer may make changes.")


def require_manager(user: User) -> None:
    if not user.can_manage:
        raise Forbidden("Only a manager may do this.")
