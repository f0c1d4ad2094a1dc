# @package _global_
defaults:
  - override /phase1: none

q: 5
time_limit: 300

experiment:
  report: planning
  description: What rules on which airports may be hubs, and limits on their traffic, cost.
  grids:
    - {}
    - hubs.forbidden: "[SBTU]"
    - hubs.min_traffic: 1000000
    - hubs.required: "[SBEG]"
    - phase1: pmedian
      p: 10
      hubs.capacity_multiple: 3,5
      formulation: path
