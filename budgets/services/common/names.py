"""The name of a set-up, for sentences and records."""

from budgets.models import Setup


def name_of_setup(slug: str) -> str:
    """A budget may name a set-up that the register lacks. Then that is all there is to say."""
    return Setup.objects.filter(slug=slug).values_list("name", flat=True).first() or slug
