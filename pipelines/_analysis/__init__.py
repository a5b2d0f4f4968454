"""Answers drawn from results: comparisons and verdicts."""
