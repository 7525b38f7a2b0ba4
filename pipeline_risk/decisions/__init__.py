"""What-ifs, comparisons and budgets, worked out on the ground of an assessment."""
