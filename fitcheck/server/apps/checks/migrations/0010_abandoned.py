from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("checks", "0009_readiness"),
    ]

    operations = [
        migrations.AddField(
            model_name="check",
            name="abandoned",
            field=models.BooleanField(blank=True, null=True),
        ),
    ]
