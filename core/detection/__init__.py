"""Which column is what, guessed from names and from values. No guess is better than a wrong one."""
