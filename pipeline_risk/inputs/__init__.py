"""What users tell us: the study, the model file, and each input's value wherever it applies."""
