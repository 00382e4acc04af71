config_dir: null # lets the report run your own code again, for the figures that need it
