"""Issuing a report, and proving later that it has not changed."""
