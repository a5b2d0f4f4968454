"""What can be described: parameters, presets, and hardware by name."""
