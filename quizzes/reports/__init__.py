"""Group reports and the model card."""
