"""Connections to outside services: rosters and duty logs from telematics, and sleep from trackers."""
