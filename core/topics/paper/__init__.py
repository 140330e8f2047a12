"""The committee's paper, which is both the first part of the report and the deck.

A pipeline goes in, and the blocks of each part come out. Start with `parts`, which lists them in order.
"""
