"""The single-line diagram of one plant."""
