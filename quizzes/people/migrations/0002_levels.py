from typing import Any

from django.db import migrations


def add_levels(apps: Any, schema_editor: Any) -> None:
    for rank, slug in enumerate(("student", "intern", "resident", "fellow"), 1):
        apps.get_model("people", "Level").objects.get_or_create(
            slug=slug, defaults={"name": slug.title(), "rank": 10 * rank}
        )


class Migration(migrations.Migration):
    dependencies = [("people", "0001_initial")]
    operations = [migrations.RunPython(add_levels, migrations.RunPython.noop)]
