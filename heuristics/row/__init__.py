"""Search in a single row, where cost is linear in the distances."""
