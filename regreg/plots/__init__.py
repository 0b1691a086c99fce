"""Matplotlib figures. Each takes a result and an optional Axes."""
