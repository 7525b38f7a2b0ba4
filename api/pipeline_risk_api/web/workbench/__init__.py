"""The pages for browsers, and the routes under /workbench that only those pages use."""
