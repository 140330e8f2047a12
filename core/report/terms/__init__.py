"""Headings, rounding and help texts. Each topic's module has `TERMS`, by column, and `TITLES`, by table."""
