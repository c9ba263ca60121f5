"""The searches, their settings, and the one protocol that they follow, in `base`."""
