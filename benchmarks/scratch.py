"""A throwaway site. Importing this sets Django up on it, so it comes before any import of a model.

With DATABASE_URL set, that database is used, and must be an empty one.
"""

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path

import django

FOLDER = Path(tempfile.mkdtemp(prefix="auscult-benchmark-"))
atexit.register(shutil.rmtree, FOLDER, ignore_errors=True)
os.environ.update(AUSCULT_DATA_DIR=str(FOLDER), AUSCULT_OFFLINE="1", DJANGO_SETTINGS_MODULE="auscult.settings")
os.environ.pop("AUSCULT_S3_BUCKET", None)
django.setup()


def fill() -> None:
    """From AUSCULT_SOUNDS, or else with simulated sounds."""
    from classifier.progress import unreported
    from quizzes.common import migrating
    from quizzes.people.models import User
    from quizzes.sounds import filling

    migrating.migrate()
    if User.objects.exists():
        sys.exit("This database has users. Give DATABASE_URL an empty one.")
    print(filling.fill(unreported), file=sys.stderr)
