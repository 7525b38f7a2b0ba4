"""The assessment, and the forms that it is handed over in."""
