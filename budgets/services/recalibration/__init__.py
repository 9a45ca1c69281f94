"""Following one certificate through to the instrument, the budgets and the verdicts."""
