"""One run of a study: what is to be done, who does it, and its record."""
