"""Interest rates: one for all times, or a curve."""
