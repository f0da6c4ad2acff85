"""Running an installation: probes, metrics, logs, backups and the demo."""
