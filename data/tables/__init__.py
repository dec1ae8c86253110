"""Tables as planners save them."""
