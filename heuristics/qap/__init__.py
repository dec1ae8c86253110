"""Fast searches for a cost that is linear in the distances between fixed sites."""
