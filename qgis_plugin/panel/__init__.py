"""The dock panel. It draws and asks, and the engine decides."""
