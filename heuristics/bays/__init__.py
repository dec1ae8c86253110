"""Search in flexible bays, where cost is linear in the distances."""
