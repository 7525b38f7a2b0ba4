"""Work that reads users' files or takes long. All of it runs in confined worker processes."""
