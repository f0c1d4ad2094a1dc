"""Backends for MILP solvers, one a file. Milp -> Outcome."""
