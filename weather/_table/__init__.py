"""A person's own table: its columns, units and stamps."""
