from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("checks", "0011_duties_and_trackers"),
        ("fleets", "0008_languages"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="readiness",
            name="readiness_on_board",
        ),
        migrations.AddIndex(
            model_name="readiness",
            index=models.Index(fields=["depot", "group", "rank", "lapses_at"], name="readiness_on_board"),
        ),
    ]
