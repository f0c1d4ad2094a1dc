name: pmed
number: 1  # 1 to 40
