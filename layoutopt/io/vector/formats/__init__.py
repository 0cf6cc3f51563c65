"""One reader for each format. Each has `offers(path, context)`, and is imported only when a file needs it."""
