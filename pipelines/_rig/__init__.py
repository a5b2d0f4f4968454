"""A logger's file beside a design: checking the design against it, and fitting keys to it."""
