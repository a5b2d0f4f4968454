"""Turn a file's bytes into a document that a format's reader can parse."""
