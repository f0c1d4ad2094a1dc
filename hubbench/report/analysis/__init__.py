"""What the stored runs are, and what can be computed from them. No drawing, no files."""
