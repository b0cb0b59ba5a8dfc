"""Results as words, as plain data and as the arrays that plots draw. No Qt, and no files."""
