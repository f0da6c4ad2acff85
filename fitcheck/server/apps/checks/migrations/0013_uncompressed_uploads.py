from typing import Any

from django.db import migrations


def store_as_given(_apps: Any, schema_editor: Any) -> None:
    """The bytes are compressed already, and PostgreSQL spent milliseconds on each trying again."""
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("ALTER TABLE checks_upload ALTER COLUMN deflated SET STORAGE EXTERNAL")


class Migration(migrations.Migration):
    dependencies = [("checks", "0012_board_index")]

    operations = [migrations.RunPython(store_as_given, migrations.RunPython.noop)]
