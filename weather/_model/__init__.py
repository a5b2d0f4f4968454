"""The one form that all weather takes, and what a user can say about theirs."""
