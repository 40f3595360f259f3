"""What any layer may ask of the process: progress, memory, durations and wording."""
