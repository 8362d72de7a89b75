"""What one or two results mean: explanations, bottlenecks, exposure, comparisons and sentences."""
