"""The sun, and its light on a module."""
