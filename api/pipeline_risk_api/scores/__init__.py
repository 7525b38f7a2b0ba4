"""Answering questions about one stored result: which segments, in what order, and how they look on a tile."""
