"""Runs on their way into MLflow, and out again."""
