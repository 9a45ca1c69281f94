"""Budgets and their revisions, and U_lab for test software."""
