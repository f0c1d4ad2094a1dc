"""From pairs and a node table to a network: which nodes there are, and where."""
