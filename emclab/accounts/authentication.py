"""Bearer tokens."""

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from emclab.accounts.models import Token, User
from emclab.accounts.services import working_token


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = working_token(key)
        if token is None:
            raise AuthenticationFailed("This token is unknown or revoked, or its user’s access has ended.")
        return token.user, token


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "emclab.accounts.authentication.BearerAuthentication"
    name = "bearerToken"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
