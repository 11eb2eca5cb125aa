"""Correlations with their labels: base correlations, and a matrix of names."""
