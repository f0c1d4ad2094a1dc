_target_: hubbench.solvers.cbc.Cbc
options: {}
