"""The Textual apps, with their screens, widgets and styles."""
