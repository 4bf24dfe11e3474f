"""Every setting, read from the environment. docs/running.md lists the variables."""

import os
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from auscult import broker, environment, library_caches, single_sign_on
from classifier.manifest import SHIPPED

PACKAGE = Path(__file__).resolve().parent

AUSCULT_DATA_DIR = environment.data_folder()
AUSCULT_BACKUPS = AUSCULT_DATA_DIR / "backups"
AUSCULT_CACHE = AUSCULT_DATA_DIR / "cache"
library_caches.redirect(AUSCULT_CACHE)
AUSCULT_SOUNDS = environment.path("AUSCULT_SOUNDS")
AUSCULT_SOUNDS_URL = environment.address("AUSCULT_SOUNDS_URL")
AUSCULT_OFFLINE = environment.flag("AUSCULT_OFFLINE")
if AUSCULT_OFFLINE:
    os.environ["HF_HUB_OFFLINE"] = "1"  # extractors then come from Hugging Face's cache, or from a file
AUSCULT_MODEL = environment.path("AUSCULT_MODEL") or SHIPPED
AUSCULT_URL = environment.site_address("AUSCULT_URL")
AUSCULT_SSO = single_sign_on.configured()
AUSCULT_GUESTS = environment.flag("AUSCULT_GUESTS", default=True) and not AUSCULT_SSO.only
AUSCULT_SIGN_UP = environment.flag("AUSCULT_SIGN_UP", default=True)

DEBUG = environment.flag("AUSCULT_DEBUG")
AUSCULT_SECRET_KEY = os.environ.get("AUSCULT_SECRET_KEY", "").strip()
SECRET_KEY = environment.secret_key(AUSCULT_DATA_DIR, AUSCULT_SECRET_KEY)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if AUSCULT_URL:
    _public = urlsplit(AUSCULT_URL)
    ALLOWED_HOSTS.append(str(_public.hostname))
    CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"]
if AUSCULT_URL.startswith("https://"):  # then a proxy in front ends it
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_PRELOAD = True  # it takes effect only if the domain's owner also submits it
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],  # Plotly writes its own
        "img-src": ["'self'", "data:", "blob:"],
        "media-src": ["'self'", "blob:"],
        "form-action": ["'self'"],
        **{name: ["'none'"] for name in ("base-uri", "frame-ancestors", "object-src")},
    }
}

INSTALLED_APPS = [
    "auscult",
    "quizzes.common",
    "quizzes.audit",
    "quizzes.people",
    "quizzes.jobs",
    "quizzes.sounds",
    "quizzes.attempts",
    "quizzes.uploads",
    "quizzes.practice",
    "quizzes.cohorts",
    "quizzes.sso",
    "quizzes.curation",
    "quizzes.panels",
    "quizzes.studies",
    "quizzes.assessments",
    "quizzes.cases",
    "quizzes.live",
    "quizzes.opponents",
    "quizzes.retraining",
    "quizzes.course",
    "quizzes.reports",
    "quizzes.invitations",
    "quizzes.gradebook",
    "quizzes.lifecycle",
    "quizzes.lti",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "rest_framework",
    "drf_spectacular",
    *AUSCULT_SSO.apps,
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "quizzes.common.bundles.BundleMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "quizzes.common.outages.OutageMiddleware",
]
ROOT_URLCONF = "auscult.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.static",
                "quizzes.common.templatetags.figures",
                "quizzes.common.templatetags.parts",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "quizzes.common.pages.site",
            ],
        },
    }
]

DATABASES = {"default": environment.database(AUSCULT_DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "UTC"
USE_I18N = False

AUTH_USER_MODEL = "people.User"
AUTHENTICATION_BACKENDS = ["quizzes.people.sessions.Backend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "home"
SESSION_ENGINE = "quizzes.people.sessions"
SESSION_COOKIE_AGE = 90 * 24 * 3600  # the cookie is a guest's only key to their results

if AUSCULT_SSO.protocol:
    MIDDLEWARE.append("allauth.account.middleware.AccountMiddleware")
SOCIALACCOUNT_PROVIDERS = AUSCULT_SSO.providers
SOCIALACCOUNT_ADAPTER = "quizzes.sso.protocols.adapter.Adapter"
SOCIALACCOUNT_REQUESTS_TIMEOUT = 10

_mail = environment.mail_server("AUSCULT_MAIL_URL")
EMAIL_HOST, EMAIL_PORT = _mail.host, _mail.port
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail.user, _mail.password
EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.scheme == "smtp+tls", _mail.scheme == "smtps"
EMAIL_TIMEOUT = 15
DEFAULT_FROM_EMAIL = (
    os.environ.get("AUSCULT_MAIL_FROM") or f"auscult@{ALLOWED_HOSTS[-1] if AUSCULT_URL else 'localhost'}"
)
if EMAIL_HOST and not AUSCULT_URL:
    # A link built from a request's Host header could be made to lead anywhere.
    raise ImproperlyConfigured("AUSCULT_MAIL_URL needs AUSCULT_URL, the address that links in mail lead to.")

# Media has no URL of its own: views check who is asking.
MEDIA_ROOT = AUSCULT_DATA_DIR / "media"
STORAGES = {
    "default": environment.media_storage(),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
DATA_UPLOAD_MAX_NUMBER_FILES = 1_000  # above the product's own limit, so that people get its message
STATIC_URL = "/static/"
STATICFILES_DIRS: list[Path | tuple[str, Path]] = [
    ("plotly", Path(find_spec("plotly").origin).parent / "package_data")  # type: ignore[union-attr,arg-type]
]
if (PACKAGE.parent / "manage.py").exists():  # a clone; a wheel carries the folder inside this app
    STATICFILES_DIRS.append(PACKAGE.parent / "static")
WHITENOISE_USE_FINDERS = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "rest_framework.authentication.SessionAuthentication",
        "quizzes.people.tokens.Bearer",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["quizzes.people.access.IsLearner"],
    # JSON alone, so that another site's form cannot start a quiz as a visitor.
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "quizzes.common.api.handle_error",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Auscult API",
    "DESCRIPTION": "Take lung sound quizzes and read their results.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {"ClassEnum": "quizzes.sounds.models.CLASS_CHOICES"},
}

CELERY_BROKER_URL, CELERY_BROKER_TRANSPORT_OPTIONS = broker.configured(AUSCULT_DATA_DIR)
# Celery prefers the raw variable to CELERY_BROKER_URL above, and these two to the variable.
CELERY_BROKER_READ_URL = CELERY_BROKER_WRITE_URL = CELERY_BROKER_URL
CACHES = {"default": environment.cache(CELERY_BROKER_URL)}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None  # a worker waits for ever
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
CELERY_TASK_IGNORE_RESULT = True  # jobs keep their own state in the database
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "logging.Formatter" if DEBUG else "auscult.logs.Discreet",
            "format": "{asctime} {levelname} {name}: {message}",
            "style": "{",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
