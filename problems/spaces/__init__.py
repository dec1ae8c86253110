"""Floors bound to their machines: what a layout is, and the distances that it gives."""
