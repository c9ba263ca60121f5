"""The code and its sampled pulse as values, with their twins, names and text forms."""
