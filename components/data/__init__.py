"""The forms of the Data page, which turn uploads and the analyst's choices into the study's panel settings.

Start with `uploads.py` for the files, and `mapping.py` for their columns.
"""
