"""Assessments and studies: composing, sitting, grading and exporting them."""
