"""Scores per replication, their summaries, and exact moments."""
