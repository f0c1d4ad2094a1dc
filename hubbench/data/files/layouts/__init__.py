"""From the rows of a table to values on pairs of nodes."""
