from typing import Any

from django.contrib.auth.backends import ModelBackend


class AccessBackend(ModelBackend):
    """Asked at signing in and at each later request, so an end date also ends an open login."""

    def user_can_authenticate(self, user: Any) -> bool:
        return user.has_access
