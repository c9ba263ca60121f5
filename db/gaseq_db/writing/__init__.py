"""Files that leave the store: leaderboards and filters."""
