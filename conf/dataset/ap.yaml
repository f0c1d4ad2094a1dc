name: ap
n: 25  # a multiple of 5, up to 200
