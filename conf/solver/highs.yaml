_target_: hubbench.solvers.highs.Highs
options: {}
