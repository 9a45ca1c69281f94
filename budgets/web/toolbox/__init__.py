"""Statistics that stand alone, and interlaboratory comparisons."""
