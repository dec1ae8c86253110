"""Facility layout when demand is uncertain."""
