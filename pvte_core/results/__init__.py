"""Solved steps as named columns, and what is read off them."""
