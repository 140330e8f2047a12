"""Who defaulted and when, read from the panel's own columns or from files of events."""
