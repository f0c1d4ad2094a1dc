# @package _global_
experiment:
  report: paper
  description: The 25 cells of Alzamora, Raupp and Pizzolato, beside their published tables.
  grids:
    - p: 10,19,24,34,40
      q: 2,3,4,5,6
