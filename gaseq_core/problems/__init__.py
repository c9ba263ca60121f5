"""What is asked. Searching, ranking, designing and storing all put their question as a `Problem`."""
