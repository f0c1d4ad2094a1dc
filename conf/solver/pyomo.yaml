_target_: hubbench.solvers.pyomo.Pyomo
name: highs
options: {}
