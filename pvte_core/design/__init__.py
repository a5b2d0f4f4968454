"""Designs: their parameters, the presets, and hardware by name."""
