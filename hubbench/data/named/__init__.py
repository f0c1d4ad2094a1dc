"""The named data sets: where their files are, and how each becomes a network."""
