name: random
n: 50
seed: 0
