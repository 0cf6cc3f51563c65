"""Costs, tariffs and figures of merit."""
