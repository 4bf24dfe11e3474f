"""Reading panels: clinicians who read clips blind, and so confirm or dispute their labels."""
