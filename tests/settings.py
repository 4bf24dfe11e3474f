"""The product's settings, on a throwaway data folder and with none of this machine's choices."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("AUSCULT_") and not name.startswith("AUSCULT_TEST_")]:
    del os.environ[name]
for name in ("DATABASE_URL", "CELERY_BROKER_URL"):
    os.environ.pop(name, None)
os.environ.update(AUSCULT_DATA_DIR=tempfile.mkdtemp(prefix="auscult-test-"), AUSCULT_OFFLINE="1", OMP_NUM_THREADS="1")
atexit.register(shutil.rmtree, os.environ["AUSCULT_DATA_DIR"], ignore_errors=True)

if url := os.environ.get("AUSCULT_TEST_DATABASE_URL"):
    os.environ["DATABASE_URL"] = url

from auscult.settings import *  # noqa: E402, F403

os.environ.pop("DATABASE_URL", None)  # the sites that tests start choose their own

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CELERY_TASK_ALWAYS_EAGER = True  # tests that start `serve` use a real worker
WHITENOISE_AUTOREFRESH = True
