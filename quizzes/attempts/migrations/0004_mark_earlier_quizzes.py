from typing import Any

from django.db import migrations


def mark(apps: Any, editor: Any) -> None:
    apps.get_model("attempts", "Attempt").objects.update(any_clip=True)


class Migration(migrations.Migration):
    dependencies = [("attempts", "0003_quiz_rule")]
    operations = [migrations.RunPython(mark, migrations.RunPython.noop)]
