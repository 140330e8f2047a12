"""From a file to a checked panel of firms and periods."""
