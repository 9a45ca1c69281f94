"""Model equations: their syntax, their value and their exact derivatives."""
