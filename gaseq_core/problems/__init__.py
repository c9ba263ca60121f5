"""What is asked. Searching, ranking and designing all put their question as `Conditions`, or as a `Problem`."""
