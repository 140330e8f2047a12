"""A small formula language for new columns and for conditions on rows. It is evaluated on whole columns at once.

A formula's text and the panel's rows go in, and a number or a label for each row comes out. Read `syntax` first, and
then `evaluation`. `columns` adds the study's formulas to the table, `conditions` chooses rows, and `preview` shows a
formula's first results while it is being written.
"""
