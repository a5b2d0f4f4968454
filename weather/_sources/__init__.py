"""Where weather comes from: files, downloads, synthetic years and bundled sites."""
