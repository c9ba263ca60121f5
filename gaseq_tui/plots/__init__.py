"""Figures for files, drawn with matplotlib and no display."""
