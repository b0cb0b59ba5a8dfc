"""One reader for each file format. Each has `parts(source)` and `chunks(source, request)`."""
