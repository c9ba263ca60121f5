"""Building the shipped table: what it holds so far, the searches that add to it, and their order."""
