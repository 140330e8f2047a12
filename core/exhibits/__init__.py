"""The building blocks of every result that a user reads: sentences, tables and figures, independent of the medium.

A topic puts in its text, DataFrames and Plotly traces, and gets blocks that the page, the report and the deck can each
render. Start reading at `blocks`. `tables` and `formats` declare result tables and their columns, and `look` and
`heatmaps` give all figures one style.
"""
