"""From the tables that were read, and the study, to a panel with its outcomes."""
