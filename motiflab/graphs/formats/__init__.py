"""One reader for each format of wiring file."""
