name: large
n: 250  # 250 or 500
