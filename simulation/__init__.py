"""Jobs, queues and vehicles in a given layout."""
