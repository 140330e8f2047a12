"""The catalogue of default models, and the scoring of a panel with them."""
