"""Config, worker processes, limits, resume and MLflow. Nothing else knows Hydra or MLflow."""
