"""The bundled example. Everything in it is invented."""
