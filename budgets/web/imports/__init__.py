"""Previews of uploaded tables and budgets, and the import of budgets."""
