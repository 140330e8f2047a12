"""What a better model is worth in money.

The matched sample and the study's `LendingSettings` go in. Out come the accounts of two banks that bid for the same
borrowers with different models, the losses that a model avoids on a lender's own book, and intervals for both. Money is
in millions, for one horizon.

Read `market` first. It runs on the grades from `grades`, the groups of borrowers from `cells`, and the spreads from
`pricing`. `own_book` needs no rival and stands apart from those.
"""
