"""Unattended enrichment: the job file, the schedule and monitoring."""
