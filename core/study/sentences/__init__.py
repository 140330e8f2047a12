"""What each result means, in plain text that the pages and the report share."""
