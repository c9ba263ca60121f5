"""The best of many known codes for a problem, and the choice of one for a design. The store supplies candidates."""
