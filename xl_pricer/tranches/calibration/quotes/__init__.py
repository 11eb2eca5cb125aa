"""Tranche quotes, the pools that price them, and how well one model, or any, can fit them."""
