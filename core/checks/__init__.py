"""Checks for what would make a result wrong without making it fail."""
