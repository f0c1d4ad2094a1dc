# Stop after phase one.
_target_: null
