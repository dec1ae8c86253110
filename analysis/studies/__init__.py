"""Reruns of the five papers' experiments."""
