import gc
import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "auscult.settings")

application = get_wsgi_application()

import_module("auscult.urls")  # now, so that no learner's first request waits for every view to load
gc.freeze()  # what is loaded by now stays for good, so collections need not look through it
