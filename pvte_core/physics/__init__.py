"""The equations of docs/models.md, one to a function."""
