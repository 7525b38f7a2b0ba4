"""`python -m pipeline_risk_api`, for where the `pipeline-risk` script is not on the path."""

from .cli import main

main()
