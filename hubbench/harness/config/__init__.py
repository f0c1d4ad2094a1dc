"""From the command line and experiment files to jobs."""
