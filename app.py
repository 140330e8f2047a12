"""The dashboard's entry point: `streamlit run app.py`."""

import streamlit as st
from starlette.middleware import Middleware

from components import browser
from components.housekeeping import lifespan

# With a folder named `pages` beside the script that Streamlit runs, a deep link would bypass the shell.
app = st.App("components/shell.py", lifespan=lifespan, middleware=[Middleware(browser.issue_cookie)])
