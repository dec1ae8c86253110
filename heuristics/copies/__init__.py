"""Searches for plants whose flows are routed among machine copies."""
