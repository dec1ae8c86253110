"""Annealing and genetic search for every floor and objective."""
