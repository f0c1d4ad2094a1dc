name: cab
n: 25  # the first n cities
