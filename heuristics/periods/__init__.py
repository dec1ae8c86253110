"""Searches for a plan of several layouts."""
