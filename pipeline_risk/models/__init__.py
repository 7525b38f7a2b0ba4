"""The risk models: pure functions from columns to columns, with no files and no geometry."""
