# @package _global_
defaults:
  - override /phase1: none
  - override /dataset: ap

time_limit: 30

experiment:
  description: HiGHS, CBC and HiGHS through Pyomo on the same models, each with two seeds.
  grids:
    - dataset.n: 10,15,20,25
      q: 3
      formulation: path,flow
      solver: highs,cbc,pyomo
      seed: 0,1
