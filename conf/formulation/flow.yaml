_target_: hubbench.models.flow.FlowModel
