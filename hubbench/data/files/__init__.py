"""Users' own files: `tables` makes rows of them, `layouts` pairs, and `nodes` a network."""
