"""layoutopt."""
