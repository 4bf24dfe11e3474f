"""A cohort over the years: copying it to the next, archiving it, and deleting it."""
