"""Joins bring the columns of another file or sheet to the panel's rows, matched by firm and date.

The panel's rows and another table go in, and a `JoinResult` with the new columns comes out. Read `join` first.
`proposal` suggests a new join's settings, `editing` changes them, and `matches` reports what matched.
"""
