# Phase two gets the whole network.
_target_: null
