"""The folder that holds the embedded database and the generated secret key."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

# What Django's own deployment check asks of a key.
KEY_LENGTH, KEY_VARIETY = 50, 5
AUTHORITY = "authority.pem"  # the key and certificate behind `fitcheck serve --https`
OLD_KEYS = "old-secret-keys"  # one a line


class WeakKeyError(ImproperlyConfigured):
    pass


def data_dir() -> Path:
    return Path(os.environ.get("FITCHECK_DATA_DIR") or "fitcheck-data").expanduser().resolve()


def database_file() -> Path:
    return data_dir() / "fitcheck.sqlite3"


def create() -> Path:
    folder = data_dir()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not any(folder.iterdir()):  # a folder that is in use may be someone else's too
        _make_private(folder, 0o700)
    return folder


def create_database() -> None:
    """SQLite would let everyone read a new file. Its journal files take the mode of this one."""
    create()
    with suppress(FileExistsError):
        database_file().touch(mode=0o600, exist_ok=False)
    _make_private(database_file(), 0o600)


def _make_private(path: Path, mode: int) -> None:
    with suppress(PermissionError):  # a mounted volume may belong to another user
        path.chmod(mode)


def secret_key() -> str:
    given = os.environ.get("FITCHECK_SECRET_KEY")
    key = given or _stored_key()
    if _is_weak(key):
        source = "FITCHECK_SECRET_KEY" if given else f"The key in {data_dir() / 'secret-key'}"
        raise WeakKeyError(
            f"{source} is too easy to guess. It needs at least {KEY_LENGTH} random characters. "
            "Remove it to have one made, or make one with `openssl rand -hex 32`."
        )
    return key


def secret_key_made_at() -> float | None:
    """As a timestamp. None for a key that the operator has set."""
    return None if os.environ.get("FITCHECK_SECRET_KEY") else (data_dir() / "secret-key").stat().st_mtime


def old_secret_keys() -> list[str]:
    """Earlier keys, which still decrypt and still prove signatures, but are used for nothing new."""
    path = data_dir() / OLD_KEYS
    sources = {
        "FITCHECK_OLD_SECRET_KEYS": os.environ.get("FITCHECK_OLD_SECRET_KEYS", "").split(","),
        str(path): path.read_text(errors="replace").splitlines() if path.exists() else [],
    }
    found = [(source, key.strip()) for source, keys in sources.items() for key in keys if key.strip()]
    for source, key in found:
        if _is_weak(key):
            raise WeakKeyError(
                f"{source} holds something that cannot have been a secret key. Give each old key whole: "
                f"separated by commas in FITCHECK_OLD_SECRET_KEYS, or one a line in {path}."
            )
    return list(dict.fromkeys(key for _source, key in found))


def _is_weak(key: str) -> bool:
    return len(key) < KEY_LENGTH or len(set(key)) < KEY_VARIETY or key.startswith("django-insecure-")


def _stored_key() -> str:
    """The installation's key, made on first use."""
    path = create() / "secret-key"
    if not path.exists():
        # A web process and a worker may start together. Linking a finished file into place
        # means that one of them wins and neither reads half a key.
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            draft = Path(scratch) / "draft"
            with draft.open("w") as file:
                file.write(secrets.token_urlsafe(50))
                file.flush()
                os.fsync(file.fileno())
            draft.chmod(0o600)
            with suppress(FileExistsError):
                path.hardlink_to(draft)
    return path.read_text().strip()
