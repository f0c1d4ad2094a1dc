_target_: hubbench.study.phase_one.PMedian
method: branch  # or milp
min_flow: null
