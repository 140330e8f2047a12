"""The lazy, cached steps of each topic, and the tables that they write."""
