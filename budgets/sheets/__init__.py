"""Importing budgets, making their variants and comparing them."""
