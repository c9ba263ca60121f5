"""The front ends: the command line and the Textual dashboard. Neither is a Python API."""
