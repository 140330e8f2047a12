"""What a better model is worth in money.

The matched sample and the study's `LendingSettings` go in. Out come the accounts of two banks that bid for the same
borrowers with different models, the losses that a model avoids on a lender's own book, and intervals for both. Money is
in millions, for one horizon.

Read `market` first. It runs on the grades from `grades`, the groups of borrowers from `cells`, and the spreads from
`pricing`. `own_book` and `cut_offs` need no rival, and stand apart from those. So does `portfolio`, which gives the
expected loss of the latest period's loans.
"""
