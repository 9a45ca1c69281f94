"""Which part of the manual explains each page."""

from django.urls import reverse

# A page of the manual, perhaps with a heading, and the names of the routes that it explains.
TOPICS: dict[str, tuple[str, ...]] = {
    "editing": ("budget-edit",),
}
_TOPIC_OF = {route: topic for topic, routes in TOPICS.items() for route in routes}


def help_url(route: str | None) -> str:
    if route not in _TOPIC_OF:
        return reverse("manual")
    name, mark, heading = _TOPIC_OF[route].partition("#")
    return reverse("manual-page", args=[name]) + mark + heading
