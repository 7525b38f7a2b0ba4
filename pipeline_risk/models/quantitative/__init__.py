"""Risk in real units: failures, deaths and dollars per kilometre and year."""
