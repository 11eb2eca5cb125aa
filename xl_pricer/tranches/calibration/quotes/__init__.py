"""Tranche quotes, the pools that price them, and how well a model fits them."""
