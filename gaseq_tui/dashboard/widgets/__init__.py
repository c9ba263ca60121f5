"""The dashboard's widgets. They draw what they are given, and never touch the store."""
