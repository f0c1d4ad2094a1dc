"""Formulations, each written once as sparse arrays. HubProblem -> Milp."""
