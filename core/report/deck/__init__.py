"""Writes `committee.pptx`, which is the committee's paper as slides with native, editable charts and tables.

An `Analysis` goes in, and the bytes of the file come out. Start reading at `slides.deck`, which lays out each slide and
calls `charts` and `tables`. `measuring` decides what fits, and `template` holds the master and the theme.
"""
