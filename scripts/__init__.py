"""What writes the generated files. docs/development.md lists them."""
