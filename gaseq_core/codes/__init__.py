"""The code as a value: its figures, twins and names, and the objective that scores it."""
