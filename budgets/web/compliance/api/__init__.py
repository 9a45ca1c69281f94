"""The REST routes for decisions, limits, assessments and statements."""
