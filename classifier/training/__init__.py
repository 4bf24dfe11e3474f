"""Trains a model: one network for each of five groups of patients that it never hears."""
