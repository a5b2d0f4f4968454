"""Reading and checking what people type and save. Private to pvte's three packages."""
