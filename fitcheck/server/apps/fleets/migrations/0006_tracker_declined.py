from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fleets", "0005_visible_names"),
    ]

    operations = [
        migrations.AddField(
            model_name="driver",
            name="tracker_declined_at",
            field=models.DateTimeField(blank=True, editable=False, null=True),
        ),
    ]
