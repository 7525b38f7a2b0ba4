"""Station equipment: register -> items -> inputs -> models -> assessment."""
