"""Making the authority, keeping it in one private file, and issuing the server's certificate."""

import os
import secrets
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from ipaddress import ip_network
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from fitcheck.server.apps.tls.hosts import LOOPBACK, as_address

AUTHORITY_LIFETIME = timedelta(days=3650)
SERVER_LIFETIME = timedelta(days=90)  # Apple refuses more than 825 days
BACKDATED = timedelta(days=2)  # for a tablet whose clock is behind
PEM = serialization.Encoding.PEM


@dataclass(frozen=True)
class Authority:
    key: ec.EllipticCurvePrivateKey
    certificate: x509.Certificate

    @property
    def hosts(self) -> list[str]:
        """Every name and address that it may vouch for."""
        constraints = self.certificate.extensions.get_extension_for_class(x509.NameConstraints).value
        return [str(each.value).partition("/")[0] for each in constraints.permitted_subtrees or ()]

    @property
    def name(self) -> str:
        return str(self.certificate.subject.get_attributes_for_oid(NameOID.COMMON_NAME)[0].value)

    @property
    def public_pem(self) -> bytes:
        return self.certificate.public_bytes(PEM)

    @property
    def sha256(self) -> str:
        return self.certificate.fingerprint(hashes.SHA256()).hex(" ").upper()

    @property
    def sha1(self) -> str:
        """The only fingerprint that Windows shows."""
        return self.certificate.fingerprint(hashes.SHA1()).hex(" ").upper()

    def issue(self, hosts: Iterable[str], now: datetime) -> bytes:
        """A new server key and its certificate, as PEM."""
        key = ec.generate_private_key(ec.SECP256R1())
        names = [x509.IPAddress(ip) if (ip := as_address(host)) else x509.DNSName(host) for host in hosts]
        certificate = (
            _draft("FitCheck server", key, now, SERVER_LIFETIME, is_authority=False)
            .issuer_name(self.certificate.subject)
            .add_extension(x509.SubjectAlternativeName(names), critical=False)
            .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(self.key.public_key()), False)
            .sign(self.key, hashes.SHA256())
        )
        return _pem(key, certificate)


def create(hosts: Iterable[str]) -> Authority:
    """Loopback is always permitted, since a kind of name with no entry would be unconstrained."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = f"FitCheck authority {secrets.token_hex(3).upper()}"  # tells two installations apart on a tablet
    permitted = [
        x509.IPAddress(ip_network(host)) if as_address(host) else x509.DNSName(host)
        for host in dict.fromkeys([*hosts, *LOOPBACK])
    ]
    certificate = (
        _draft(name, key, datetime.now(UTC), AUTHORITY_LIFETIME, is_authority=True)
        .issuer_name(_subject(name))
        .add_extension(x509.NameConstraints(permitted, None), critical=True)
        .sign(key, hashes.SHA256())
    )
    return Authority(key, certificate)


def load(path: Path) -> Authority:
    """Raises ValueError if the file is damaged."""
    pem = path.read_bytes()
    key, certificate = serialization.load_pem_private_key(pem, None), x509.load_pem_x509_certificate(pem)
    if not isinstance(key, ec.EllipticCurvePrivateKey) or key.public_key() != certificate.public_key():
        raise ValueError("The key does not belong to the certificate.")
    return Authority(key, certificate)


def save(authority: Authority, path: Path) -> None:
    """The file appears whole or not at all, and only its owner can read it."""
    descriptor, draft = tempfile.mkstemp(dir=path.parent)
    with os.fdopen(descriptor, "wb") as file:
        file.write(_pem(authority.key, authority.certificate))
        file.flush()
        os.fsync(file.fileno())
    Path(draft).replace(path)


def _subject(name: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])


def _draft(
    name: str, key: ec.EllipticCurvePrivateKey, now: datetime, lifetime: timedelta, *, is_authority: bool
) -> x509.CertificateBuilder:
    usage = x509.KeyUsage(
        digital_signature=True,
        key_cert_sign=is_authority,
        crl_sign=is_authority,
        content_commitment=False,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )
    return (
        x509.CertificateBuilder()
        .subject_name(_subject(name))
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - BACKDATED)
        .not_valid_after(now + lifetime)
        .add_extension(x509.BasicConstraints(is_authority, 0 if is_authority else None), critical=True)
        .add_extension(usage, critical=True)
        # On the authority too, so that trusting it does not extend to signed programs or mail.
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
    )


def _pem(key: ec.EllipticCurvePrivateKey, certificate: x509.Certificate) -> bytes:
    private = key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return private + certificate.public_bytes(PEM)
