"""The study file, running it, its results and the verdict."""
