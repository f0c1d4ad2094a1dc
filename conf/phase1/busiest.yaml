_target_: hubbench.study.phase_one.Busiest
