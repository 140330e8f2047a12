"""The forms of the Models page, which turn the analyst's choices into the study's list of models.

Start with `picker.py`, which chooses models, and `card.py`, which shows one. Every change goes through `editing.py`.
"""
