"""The four papers' claims and figures, computed afresh."""
