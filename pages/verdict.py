"""Which model, how sure, and what it is worth."""

from components import display, state
from core.study.sentences import discrimination as sentences

display.need_sample()
display.finding(sentences.finding(display.need(state.results().discrimination.matched())))
