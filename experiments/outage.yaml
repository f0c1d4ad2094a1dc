# @package _global_
defaults:
  - override /phase1: none

q: 6
outage: true

experiment:
  report: outage
  description: Each hub is closed in turn, and the trips that remain are rerouted optimally.
