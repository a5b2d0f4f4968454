"""The sources of weather: files, downloads, synthetic years and bundled sites."""
