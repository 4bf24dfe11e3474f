"""The design of a study: its own questions, and its randomised arms."""
