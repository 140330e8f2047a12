"""The one place where users' text is made safe for Streamlit's Markdown."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit turns these into emoji, icons, arrows, dashes and links after it has read the backslashes. A word joiner,
# which has no width, breaks them up.
_REWRITTEN = re.compile(r"(?<=:)(?=[\w+/-]+:|//)|(?<=[-<>~])(?=[-=>])|(?<=\w)(?=@\w)|(?<=www)(?=\.)", re.IGNORECASE)


def escape(text: object) -> str:
    """Escape Markdown in text for a label, option, alert, caption, heading or help.

    Select boxes and data frames do not render Markdown, so their text needs no escaping.
    """
    return _PUNCTUATION.sub(r"\\\g<0>", _REWRITTEN.sub("\u2060", " ".join(str(text).split())))
