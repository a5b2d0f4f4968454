"""Check a design against a rig's log, and fit its parameters to the log."""
