"""The catalogue page and the lab’s additions to it."""
