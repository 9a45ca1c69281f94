"""One function for each change of state. Nothing else writes to the database."""
