"""The public functions. Each turns its keywords into settings, and hands on to the steps."""
