"""The model of a table in which categories and blanks go with other columns."""
