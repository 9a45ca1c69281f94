"""The state of the database, and its upgrade."""
