"""Merton's model: equity is a call on the firm's assets, and default is the assets falling below the debt."""
