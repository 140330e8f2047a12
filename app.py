"""The dashboard's entry point: `streamlit run app.py`."""

import streamlit as st

# With a folder named `pages` beside the script that Streamlit runs, a deep link would bypass the shell.
app = st.App("components/shell.py")
