from typing import Any

from django.db import migrations

THIN, MARKED = 10, 30


def weigh(apps: Any, editor: Any) -> None:
    """By their marks, so that quizzes are sound at once. A job then measures each clip and weighs it again."""
    clips = apps.get_model("sounds", "Clip").objects
    clips.update(outdated=True)
    clips.filter(label="stridor").update(textbook=False)
    for pk, label, events in list(clips.values_list("pk", "label", "events")):
        marks = {one["start"] for one in events if (one["finding"] == "normal") == (label == "normal")}
        if events:
            clips.filter(pk=pk).update(evidence=MARKED if len(marks) >= 2 else THIN)


class Migration(migrations.Migration):
    dependencies = [("sounds", "0003_evidence_and_details")]
    operations = [migrations.RunPython(weigh, migrations.RunPython.noop)]
