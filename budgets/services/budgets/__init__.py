"""A budget from its first draft to its approval, and on to the day when it goes stale."""
