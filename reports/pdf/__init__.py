"""Budget reports and statements of conformity as PDF/A."""
