# @package _global_
experiment:
  report: two-phase-gap
  description: What solving in two phases costs, against the proven optimum of the whole network.
  grids:
    - p: 10,19,24,34,40
      q: 2,3,4,5,6
      reallocate: true
    - phase1: none
      q: 2,3,4,5,6
