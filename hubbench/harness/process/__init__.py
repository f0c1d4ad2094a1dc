"""Solving in a child process, under a hard deadline and a memory cap."""
