"""The hub location problem, its solutions and the check. Needs numpy only."""
