from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("fleets", "0006_tracker_declined")]

    operations = [
        migrations.AddField(
            model_name="tablet", name="abilities", field=models.JSONField(blank=True, default=dict)
        ),
    ]
