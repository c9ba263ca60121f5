"""The best of many known codes for a problem, by branch and bound. The store supplies the candidates."""
