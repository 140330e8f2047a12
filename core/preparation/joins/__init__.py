"""Joins: the columns of another file or sheet, brought to the panel's rows by firm and date."""
