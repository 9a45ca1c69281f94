"""The lab's accredited scope, and the budgets that its set-ups build."""
