"""Results for people: terminal, plots, pages and files."""
