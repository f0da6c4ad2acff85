"""A certificate for a test's own server."""

from datetime import UTC, datetime

from fitcheck.server.apps.tls import authority


def issue(folder, host):
    """The files of a new authority's certificate, and of the server's key and certificate."""
    own, trusted, server = authority.create([host]), folder / "authority.crt", folder / "server.pem"
    trusted.write_bytes(own.public_pem)
    server.write_bytes(own.issue([host], datetime.now(UTC)))
    return trusted, server
