"""LTI 1.3 Advantage: launches from an LMS, Deep Linking, rosters and grades."""
