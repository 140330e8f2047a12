"""What the better model is worth in money: in a market of two banks, and on the lender's own book.

The results of `core.study.steps.lending` and `core.study.steps.economic_value` go in. Out come the blocks of the
Lending page, and the money that the verdict quotes. Read `sections` first.
"""
