"""Readers and writers, instance generators and bundled examples."""
