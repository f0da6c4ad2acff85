"""Bearer keys and their scopes."""

from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, NotAuthenticated
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from fitcheck.server.apps.fleets.keys import use_key
from fitcheck.server.apps.fleets.models import ApiKey


class KeyAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, ApiKey]:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise NotAuthenticated("Send the header `Authorization: Bearer KEY`.")
        key = use_key(secret.strip())
        if key is None:
            raise AuthenticationFailed("The key is unknown or revoked.")
        return None, key

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class HasScope(BasePermission):
    code = "missing_scope"

    def has_permission(self, request: Request, view: object) -> bool:
        for scope in scopes_needed(request.method or "", view):
            if scope not in key_of(request).scopes:
                self.message = f"This needs a key with the `{scope}` scope."
                return False
        return True


def scopes_needed(method: str, view: object) -> tuple[str, ...]:
    usual = "read" if method in SAFE_METHODS else "write"
    return tuple(dict.fromkeys((usual, *getattr(view, "extra_scopes", ()))))


def key_of(request: Request) -> ApiKey:
    if not isinstance(request.auth, ApiKey):
        raise NotAuthenticated
    return request.auth
