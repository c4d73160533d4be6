"""Logs of events and activities, and tables of time stamps: their records and their measures."""
