"""From a file's bytes to a document that a format can read."""
