"""The pages for limits, assessments and statements."""
