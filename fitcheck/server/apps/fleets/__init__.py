"""Tenants and who may see what: fleets, depots, people and keys."""
