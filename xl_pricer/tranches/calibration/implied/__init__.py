"""The fit of the implied model."""
