"""A cohort's results across all that it was set: one table for the cohort, and one record for each learner."""
