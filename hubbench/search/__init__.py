"""The exact search and its local search. HubProblem -> Solution. See docs/exact-search.md."""
