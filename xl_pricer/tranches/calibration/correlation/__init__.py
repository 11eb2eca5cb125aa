"""Base and compound correlations from quotes, and their mapping to a bespoke pool."""
