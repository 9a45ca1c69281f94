"""Limit lines, assessments and statements of conformity."""
