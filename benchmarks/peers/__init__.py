"""Cutting and attaching, beside GeoPandas, PostGIS, SedonaDB and exactextract."""
