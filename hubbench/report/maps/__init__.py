"""Maps of allocations. A scene says what to show; a view says how the world is flattened."""
