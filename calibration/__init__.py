"""Fits the rates in real units to PHMSA's records, and checks them against later years."""
