name: cab100
n: 100  # the first n cities
