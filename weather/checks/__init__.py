"""Check and repair raw weather: its clock, units, ranges, gaps and physics."""
