"""Holding, explaining and printing an answer."""
