name: anac
year: 2010  # 2000 to 2025
