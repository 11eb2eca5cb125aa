"""The fit of random factor loadings."""
