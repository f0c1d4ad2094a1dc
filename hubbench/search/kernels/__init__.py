"""Compiled inner loops. They take plain arrays, release the GIL and are cached on disk."""
