"""The product: one small Django app per subject."""
