import uuid

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("checks", "0010_abandoned"),
        ("fleets", "0006_tracker_declined"),
    ]

    operations = [
        migrations.CreateModel(
            name="LateConflict",
            fields=[
                (
                    "duty_check",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="late_conflict",
                        serialize=False,
                        to="checks.check",
                    ),
                ),
                ("reasons", models.JSONField()),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("fit", "Fit"),
                            ("caution", "Caution"),
                            ("unfit", "Unfit"),
                            ("inconclusive", "Could not measure"),
                        ],
                        max_length=16,
                    ),
                ),
                ("found_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="Duty",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("source", models.CharField(max_length=16)),
                ("external_id", models.CharField(blank=True, max_length=100)),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                (
                    "driver",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="duties",
                        to="fleets.driver",
                    ),
                ),
                (
                    "fleet",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="duties",
                        to="fleets.fleet",
                    ),
                ),
            ],
            options={
                "ordering": ["start"],
                "indexes": [
                    models.Index(fields=["driver", "end"], name="duty_by_driver"),
                    models.Index(fields=["fleet", "start"], name="duty_by_fleet"),
                ],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("external_id", ""), _negated=True),
                        fields=("fleet", "external_id"),
                        name="duty_external_id_unique",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("end__gt", models.F("start"))), name="duty_ends_later"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="TrackerPeriod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("asleep", models.BooleanField()),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                (
                    "driver",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tracker_periods",
                        to="fleets.driver",
                    ),
                ),
            ],
            options={
                "ordering": ["start"],
                "indexes": [models.Index(fields=["driver", "end"], name="tracker_by_driver")],
            },
        ),
    ]
