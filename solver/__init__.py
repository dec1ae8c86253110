"""The table of methods, and the choice among them."""
