"""From an HTTP upload to a stored study or layer."""
