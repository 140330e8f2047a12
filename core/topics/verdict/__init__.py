"""The verdict: which model to trust, how sure that is, and what it is worth.

The `Conclusion` of `core.study` goes in, with every decision already made. Its headline, answers, key figures and
tables come out. Start with `steps`, which defines `Verdict`.
"""
