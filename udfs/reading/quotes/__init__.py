"""The argument `quotes`: tranches with their upfronts or spreads."""
