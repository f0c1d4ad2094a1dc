# @package _global_
defaults:
  - override /phase1: none

time_limit: 30
lp_bound: true

experiment:
  description: The path, flow and projection formulations on whole networks of growing size.
  grids:
    - dataset: cab
      dataset.n: 10,15,20,25
      q: 3,5
      formulation: path,flow,projection
    - dataset: ap
      dataset.n: 10,20,30,40,50
      q: 3,5
      formulation: path,flow,projection
