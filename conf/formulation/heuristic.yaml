_target_: hubbench.search.methods.Heuristic
