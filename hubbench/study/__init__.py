"""The study: phase one, aggregation, phase two, lifting. Network + Settings -> Result."""
