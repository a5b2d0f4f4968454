"""From raw values to checked weather: clock, ranges, gaps, timing and plausibility."""
