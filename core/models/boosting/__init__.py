"""The challenger that needs no settings."""
