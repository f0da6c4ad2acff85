from django.db import migrations, models

from fitcheck.server.apps.events.models import database_identity


class Migration(migrations.Migration):
    dependencies = [("events", "0002_encrypted_secrets")]

    operations = [
        migrations.AddField(
            "feed",
            "database",
            models.CharField(blank=True, db_default="", default=database_identity, max_length=64),
        ),
        migrations.CreateModel(
            name="RefusedCursor",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.BigIntegerField()),
                ("key", models.ForeignKey(on_delete=models.CASCADE, related_name="+", to="fleets.apikey")),
            ],
        ),
    ]
