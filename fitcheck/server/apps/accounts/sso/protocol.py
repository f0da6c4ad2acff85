"""The authorization code flow with PKCE.

Authlib writes the requests and validates the ID token. Its HTTP client is not used, as it would go round
the webhook guard.
"""

import secrets
from dataclasses import dataclass, field
from typing import Any

from authlib.oauth2.auth import ClientAuth
from authlib.oauth2.rfc6749.parameters import prepare_grant_uri, prepare_token_request
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from authlib.oidc.core import CodeIDToken
from django.utils.translation import gettext as _
from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry

from fitcheck.server.apps.accounts.models import Provider
from fitcheck.server.apps.accounts.sso.calls import SignOnError, fetch_json
from fitcheck.server.apps.accounts.sso.providers import client_secret

# Public-key signatures only, whatever the provider offers: neither "none" nor a shared secret.
ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512"]
CLOCK_LEEWAY_S = 120
MAX_SUBJECT_LENGTH = 255  # OpenID Connect Core, section 2


def _random() -> str:
    return secrets.token_urlsafe(48)


@dataclass(frozen=True)
class Challenge:
    """What ties the provider's answer to one request."""

    redirect_uri: str
    state: str = field(default_factory=_random)
    nonce: str = field(default_factory=_random)
    verifier: str = field(default_factory=_random)


def authorization_url(provider: Provider, challenge: Challenge) -> str:
    url: str = prepare_grant_uri(
        provider.authorization_endpoint,
        provider.client_id,
        "code",
        challenge.redirect_uri,
        scope="openid",
        state=challenge.state,
        nonce=challenge.nonce,
        code_challenge=create_s256_code_challenge(challenge.verifier),
        code_challenge_method="S256",
    )
    return url


def verified_subject(provider: Provider, challenge: Challenge, code: str) -> str:
    """Exchange `code` for an ID token, and return who it is about."""
    body = prepare_token_request(
        "authorization_code", redirect_uri=challenge.redirect_uri, code=code, code_verifier=challenge.verifier
    )
    client = ClientAuth(provider.client_id, client_secret(provider), provider.auth_method)
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    tokens = fetch_json(*client.prepare("POST", provider.token_endpoint, form, body))
    keys = fetch_json(provider.jwks_uri)
    try:
        return _subject(provider, challenge, tokens, keys)
    except (JoseError, AttributeError, KeyError, TypeError, ValueError):  # any JSON may have come
        raise SignOnError(_("The provider's answer could not be verified. Tell your admin.")) from None


def _subject(provider: Provider, challenge: Challenge, tokens: dict[str, Any], keys: Any) -> str:
    registry = JWSRegistry(algorithms=ALGORITHMS, strict_check_header=False)
    token = jwt.decode(tokens["id_token"], KeySet.import_key_set(keys), registry=registry)
    expected = {
        "iss": {"essential": True, "value": provider.issuer},
        "aud": {"essential": True, "value": provider.client_id},
    }
    sent = {
        "nonce": challenge.nonce,
        "client_id": provider.client_id,
        "access_token": tokens.get("access_token"),
    }
    CodeIDToken(token.claims, token.header, expected, sent).validate(leeway=CLOCK_LEEWAY_S)
    subject = token.claims["sub"]
    if not (isinstance(subject, str) and subject.isprintable() and 0 < len(subject) <= MAX_SUBJECT_LENGTH):
        raise ValueError("The subject is malformed.")
    return subject
