"""The Streamlit code that the pages share: the shell, the visitor's state, the forms and the renderer of blocks.

Clicks and uploads go in, and become changes to the visitor's study. Results from `core` come out on the screen. Read
`shell.py` first, which runs around every page, and then `state.py` and `controls.py`.
"""
