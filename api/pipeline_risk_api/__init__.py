"""The ways into pipeline-risk. This package is internal; the `pipeline-risk` command is its interface."""
