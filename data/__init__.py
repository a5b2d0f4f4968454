"""Design presets, materials, cells, site climates and the example study."""
