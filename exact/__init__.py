"""Compiled proofs."""
