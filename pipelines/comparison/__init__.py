"""Conclusions drawn from results: comparisons, costs, optima, thresholds and uncertainty."""
