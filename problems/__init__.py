"""What a layout problem is, and the plain definition of every cost."""
