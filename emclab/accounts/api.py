from typing import cast

from rest_framework import serializers
from rest_framework.generics import RetrieveAPIView

from emclab.accounts.models import User


class CallerSerializer(serializers.ModelSerializer):
    class Meta:
        model = User
        fields = ["username", "display_name", "role"]


class MeView(RetrieveAPIView):
    """The caller."""

    serializer_class = CallerSerializer

    def get_object(self) -> User:
        return cast(User, self.request.user)
