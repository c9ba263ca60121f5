"""Colours that follow the theme."""

from textual.color import Color
from textual.widget import Widget

# Theme colours for the lines of one chart, in order.
SERIES = ("primary", "success", "warning", "error", "accent", "secondary")


def colour(widget: Widget, name: str) -> str:
    """A theme colour as hex, in its variant that is legible as text on the background."""
    variables = widget.app.theme_variables
    if name == "muted":
        return Color.parse(variables["foreground"]).blend(Color.parse(variables["background"]), 0.45).hex6
    return Color.parse(variables.get(f"text-{name}", variables[name])).hex6
