"""The argument `credit`: names with their spreads, recoveries and weights."""
