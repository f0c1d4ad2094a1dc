_target_: hubbench.models.path.PathModel
literal: false
