"""Writing files safely, and knowing which files in a folder are ours."""
