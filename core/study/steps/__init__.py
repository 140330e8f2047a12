"""The cached steps that the conclusion rests on. Each function takes a `Pipeline` and returns a result without words.

Read `comparison` first, which decides between the models. The pages call the same steps, so they show the same figures.
"""
