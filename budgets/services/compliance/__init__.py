"""From a scan to a verdict and its statement of conformity."""
