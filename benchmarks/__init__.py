"""Speed, memory and agreement, as ratios within one run. docs/benchmarks.md has the commands."""
