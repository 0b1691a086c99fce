"""Real records: reading them, choosing what to use, and fitting a region to them."""
