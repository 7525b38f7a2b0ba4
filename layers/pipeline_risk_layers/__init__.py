"""Geodata for pipeline-risk: read files, measure routes, and turn any layer into runs along a route.

This package knows nothing of risk. It is internal: its names may change in any release.
"""
