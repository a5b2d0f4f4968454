"""The sun's position, and the irradiance on a module's plane."""
