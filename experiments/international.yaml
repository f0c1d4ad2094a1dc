# @package _global_
defaults:
  - override /dataset: file
  - override /phase1: none

dataset:
  flows: resumo_anual_2021.csv  # ANAC's own export; name yours with dataset.flows=PATH
  scope: all
  service: all
hubs:
  countries: [BR]

experiment:
  report: planning
  description: Domestic and international flights together, with the hubs kept in Brazil.
  grids:
    - q: 3,5
