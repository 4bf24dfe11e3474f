"""The published systems, behind the same interface as the shipped model. docs/methods.md records each choice."""
