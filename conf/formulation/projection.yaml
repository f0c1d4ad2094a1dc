_target_: hubbench.search.methods.Projection
