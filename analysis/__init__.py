"""Robustness, comparisons and the papers' studies."""
