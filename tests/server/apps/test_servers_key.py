import time
from contextlib import nullcontext

import pytest
from django.core.exceptions import ImproperlyConfigured

from fitcheck.server.apps.encryption import require_servers_key

pytestmark = [pytest.mark.only_on("postgresql"), pytest.mark.django_db]


@pytest.mark.parametrize(("made_in_s", "refused"), [(None, False), (-86400, False), (86400, True)])
def test_secrets_are_not_encrypted_under_a_key_made_after_the_database(settings, made_in_s, refused):
    settings.SECRET_KEY_MADE_AT = made_in_s and time.time() + made_in_s
    with pytest.raises(ImproperlyConfigured, match="Set FITCHECK_SECRET_KEY") if refused else nullcontext():
        require_servers_key()
