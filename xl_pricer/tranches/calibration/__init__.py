"""Model parameters from tranche quotes. Each other folder here imports `quotes` alone."""
