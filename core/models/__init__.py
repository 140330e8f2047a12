"""The catalogue of models, and how they score a panel."""
