from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("checks", "0005_standings")]

    operations = [
        migrations.AddIndex(
            model_name="check",
            index=models.Index(fields=["depot", "at", "status", "tablet", "id"], name="check_counted"),
        ),
        migrations.RemoveIndex(model_name="check", name="check_by_depot"),
        migrations.AddIndex(
            model_name="check", index=models.Index(fields=["fleet", "at"], name="check_by_time")
        ),
        migrations.AddIndex(
            model_name="check",
            index=models.Index(
                condition=models.Q(("status", "failed")),
                fields=["fleet", "status", "received_at"],
                name="check_failed",
            ),
        ),
    ]
