"""The store: a catalogue in a database, and files in the data directory."""
