"""Quizzes: drawing clips, answering and grading."""
