"""The experiments of the GASeq paper, over many seeds."""
