from django.db import migrations, models

import quizzes.common.ids


class Migration(migrations.Migration):
    dependencies = [("attempts", "0005_course_kinds")]

    # Only Python's default changes, for which SQLite would copy the whole table.
    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="question",
                    name="id",
                    field=models.UUIDField(
                        default=quizzes.common.ids.time_ordered_id, primary_key=True, serialize=False
                    ),
                )
            ]
        )
    ]
