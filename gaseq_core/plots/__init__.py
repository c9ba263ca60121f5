"""matplotlib figures, drawn with no display. matplotlib is slow to import, so load these only on use."""
