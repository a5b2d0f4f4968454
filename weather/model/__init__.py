"""The `Weather` table, its calendar, and the settings for reading it."""
