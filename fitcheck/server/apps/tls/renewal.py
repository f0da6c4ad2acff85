"""The server's certificate, renewed while the server runs."""

import logging
import ssl
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from fitcheck.server.apps.tls.authority import Authority

logger = logging.getLogger(__name__)

RENEW_AFTER = timedelta(days=30)  # a third of its lifetime


class ServerCertificate:
    def __init__(self, authority: Authority, private_folder: Path) -> None:
        self.authority, self.private_folder = authority, private_folder
        self._renew(datetime.now(UTC))

    def context(self, now: datetime) -> ssl.SSLContext:
        """Asked at each connection, since a timer would miss a suspended machine or a corrected clock."""
        if not self._issued_at - timedelta(days=1) < now < self._issued_at + RENEW_AFTER:
            try:
                self._renew(now)
            except OSError:
                logger.exception("Cannot renew the server's certificate. The old one stays in use.")
        return self._context

    def _renew(self, now: datetime) -> None:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.minimum_version = ssl.TLSVersion.TLSv1_2
        with tempfile.TemporaryDirectory(dir=self.private_folder) as scratch:  # `ssl` reads only files
            file = Path(scratch, "server.pem")
            file.touch(mode=0o600)
            file.write_bytes(self.authority.issue(self.authority.hosts, now))
            context.load_cert_chain(file)
        self._context, self._issued_at = context, now
