"""Each kind of report: stored runs -> findings and sections."""
