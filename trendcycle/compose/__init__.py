"""From config files and overrides, through one Hydra composition, to checked objects."""
