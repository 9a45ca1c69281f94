from hashlib import sha256

from django.apps import AppConfig


class HistoryConfig(AppConfig):
    name = "emclab.history"

    def ready(self) -> None:
        from emclab.accounts.models import Laboratory, Token, User
        from emclab.history.recording import Tracking, track

        def logo(lab: Laboratory) -> dict[str, object]:
            return {"logo": f"SHA-256 {sha256(lab.logo_png).hexdigest()}" if lab.logo_png else None}

        track(
            Laboratory,
            Tracking(
                "settings",
                lambda lab: "laboratory",
                lambda lab: "Laboratory",
                without=["logo_png"],
                more=logo,
            ),
        )
        track(
            User,
            Tracking(
                "users",
                lambda user: f"user/{user.pk}",
                lambda user: f"User {user.username}",
                without=["last_login"],
                secret=["password"],
            ),
        )
        track(
            Token,
            Tracking(
                "tokens",
                lambda token: f"user/{token.user_id}/token/{token.pk}",
                lambda token: f"Token {token}",
                without=["digest"],
            ),
        )
