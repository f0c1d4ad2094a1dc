"""Charts of computed values, drawn with seaborn."""
