"""Read a user's own table: its columns, units and timestamps."""
