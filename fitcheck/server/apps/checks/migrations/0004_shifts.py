import uuid

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("checks", "0003_tablets"),
        ("fleets", "0003_tablets"),
    ]

    operations = [
        migrations.CreateModel(
            name="Shift",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("external_id", models.CharField(blank=True, max_length=100)),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "driver",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="shifts",
                        to="fleets.driver",
                    ),
                ),
                (
                    "fleet",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="shifts",
                        to="fleets.fleet",
                    ),
                ),
            ],
            options={
                "ordering": ["start", "created_at"],
                "indexes": [
                    models.Index(fields=["driver", "start"], name="shift_by_driver"),
                    models.Index(fields=["fleet", "start"], name="shift_by_fleet"),
                ],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("external_id", ""), _negated=True),
                        fields=("fleet", "external_id"),
                        name="shift_external_id_unique",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("end__gt", models.F("start"))), name="shift_ends_later"
                    ),
                ],
            },
        ),
    ]
