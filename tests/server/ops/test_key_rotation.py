import pytest
from django.apps import apps

from fitcheck.cli import main
from fitcheck.server.apps.accounts import totp
from fitcheck.server.apps.accounts.models import Authenticator, Provider
from fitcheck.server.apps.accounts.sso.providers import client_secret
from fitcheck.server.apps.connections import managing
from fitcheck.server.apps.connections.clients import seal
from fitcheck.server.apps.connections.models import Connection
from fitcheck.server.apps.encryption import decrypt, encrypt
from fitcheck.server.apps.events import endpoints
from fitcheck.server.apps.events.models import Secret
from fitcheck.server.ops import datadir, key_rotation

NEW_KEY = "another" * 10


@pytest.fixture
def secrets(transactional_db, world):
    """One of each kind. Returns what reads them all."""
    admin = world.users["admin"]
    totp.turn_on(Authenticator.with_new_key(admin))
    endpoints.register(admin, world.fleet, "https://dispatch.invalid/", [])
    provider = Provider(fleet=world.fleet)
    provider.encrypted_secret = encrypt({"secret": "s"}, provider.encryption_purpose)
    provider.save()
    samsara = managing.save(admin, "samsara", {"token": "t"}, url="https://service.invalid")
    Connection.objects.update(session=seal(samsara, {"id": "first"}))

    def read():
        texts = Connection.objects.values_list("credentials", "session").get()
        found = [decrypt(text, samsara.encryption_purpose) for text in texts]
        key, signing = Authenticator.objects.get().bin_key, Secret.objects.get().value
        return [key, signing, client_secret(Provider.objects.get()), *found]

    return read


@pytest.fixture
def rotate(capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("FITCHECK_DATA_DIR", str(tmp_path))
    datadir.database_file().touch()  # the command looks for it; Django has the test's own open
    return lambda: (main(["rotate-key"]), capsys.readouterr().out)


def test_after_rotation_the_old_key_is_not_needed(secrets, rotate, settings):
    before = secrets()
    settings.SECRET_KEY, settings.SECRET_KEY_FALLBACKS = NEW_KEY, [settings.SECRET_KEY]
    key_rotation.encrypt_again(key_rotation.COLUMNS[0])  # a run that was cut short
    assert secrets() == before

    status, said = rotate()
    assert (status, said.count("1 encrypted again"), said.count("1 already")) == (0, 4, 1)
    settings.SECRET_KEY_FALLBACKS = []
    assert secrets() == before


def test_what_no_key_opens_is_named_and_left_as_it_is(secrets, rotate, settings):
    before, old_key = secrets(), settings.SECRET_KEY
    settings.SECRET_KEY = NEW_KEY
    status, said = rotate()
    assert (status, said.count("1 unreadable")) == (1, 5)
    assert "for ours-admin, in the fleet ours" in said
    settings.SECRET_KEY = old_key
    assert secrets() == before


def test_a_value_that_the_server_stores_meanwhile_is_kept(secrets, settings, monkeypatch):
    settings.SECRET_KEY, settings.SECRET_KEY_FALLBACKS = NEW_KEY, [settings.SECRET_KEY]

    def overtaken(text, purpose):
        Connection.objects.update(session=encrypt({"id": "second"}, purpose))
        return decrypt(text, purpose)

    monkeypatch.setattr(key_rotation, "decrypt", overtaken)
    key_rotation.encrypt_again(key_rotation.COLUMNS[-1])
    assert secrets()[-1] == {"id": "second"}


def test_every_table_with_an_encrypted_value_is_rotated():
    encrypting = {model for model in apps.get_models() if hasattr(model, "encryption_purpose")}
    assert encrypting == {column.model for column in key_rotation.COLUMNS}


def test_old_keys_come_from_the_environment_and_the_data_folder(tmp_path, monkeypatch):
    first, second, third = "first" * 10, "second" * 10, "with,comma" * 5
    monkeypatch.setenv("FITCHECK_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("FITCHECK_OLD_SECRET_KEYS", f"{first}, {second}")
    (tmp_path / "old-secret-keys").write_text(f"{third}\n\n")
    assert datadir.old_secret_keys() == [first, second, third]
    monkeypatch.setenv("FITCHECK_OLD_SECRET_KEYS", "change-me")
    with pytest.raises(datadir.WeakKeyError, match=r"^FITCHECK_OLD_SECRET_KEYS holds"):
        datadir.old_secret_keys()
