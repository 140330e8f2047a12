"""Writes the results of a study as files: CSV tables, the HTML report, the Excel workbook and the deck.

An `Analysis` goes in, and bytes come out. The writers name no topic: they render whichever tables and blocks the topics
give them. Start reading at `pack`, which lists the files of a run and calls `csv`, `document`, `workbook` and `deck`.
`folder` puts those files on the disk.
"""
