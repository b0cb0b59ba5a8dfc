"""Files for other programs: rows, code, figures and the report."""
