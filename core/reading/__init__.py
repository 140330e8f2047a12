"""From the bytes of a file, or a DataFrame, to a table whose columns are parsed on demand."""
