"""From a config to a plan, through joblib, into the Parquet store."""
