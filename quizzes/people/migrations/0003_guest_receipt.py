from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("people", "0002_levels"),
    ]

    operations = [
        migrations.AddField(
            model_name="user",
            name="receipt",
            field=models.CharField(
                blank=True, help_text="A keyed hash of the form that made this guest.", max_length=40
            ),
        ),
    ]
