"""Open edX's LTI platform, with a small course page in place of the rest of Open edX.

Launches, Deep Linking, tokens, the roster and scores are all served by `lti-consumer-xblock`'s own views.

    python tests/open_edx.py PORT FOLDER AUSCULT_URL

It is at http://localhost:PORT/, so that a browser takes an Auscult at 127.0.0.1 for another site.
"""

import sys
from pathlib import Path
from types import SimpleNamespace

import django
import waitress
from django.conf import settings
from django.core.handlers.wsgi import WSGIRequest
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.http import HttpResponse
from django.template import Context, Engine
from django.urls import include, path

COURSE = "course-v1:School+Chest+1"
BLOCK = "block-v1:School+Chest+1+type@lti_consumer+block@week1"
PEOPLE = {"instructor": "instructor", "learner-1": "student", "learner-2": "student", "learner-3": "student"}
PAGE = """<!doctype html><html lang="en"><title>Open edX</title><link rel="icon" href="data:,"><h1>Chest medicine</h1>
<p>{% for name in people %}<a href="/?as={{ name }}">Open as {{ name }}</a> · {% endfor %}
<a href="/?as=instructor&amp;choose">Select content</a></p>
{% if frame %}<iframe title="Tool" src="{{ frame }}" width="100%" height="640"></iframe>
{% else %}<dl>{% for label, value in values.items %}<dt>{{ label }}</dt><dd>{{ value }}</dd>{% endfor %}</dl>{% endif %}
<h2>Gradebook</h2><ul id="grades">{% for name, share in grades %}<li>{{ name }}: {{ share }}%</li>{% endfor %}</ul>"""

urlpatterns = []


def full_name(name):
    return name.replace("-", " ").title()


def fill_in_open_edx(folder):
    """The functions by which the platform asks the rest of Open edX about its course and people."""
    from lti_consumer.plugin import compat, views

    def record(name, share, maximum, comment):
        (folder / f"{name}.grade").write_text(f"{100 * share:.0f}")

    def members(course):
        rows = enumerate(PEOPLE.items())
        return {
            number: {"id": number, "name": full_name(name), "email": f"{name}@example.org", "roles": [role]}
            for number, (name, role) in rows
        }

    block = SimpleNamespace(
        display_name="Week 1",
        weight=100,
        has_score=True,
        lti_1p3_passport_id=None,
        context_id=COURSE,
        scope_ids=SimpleNamespace(usage_id=BLOCK),
        is_past_due=lambda: False,
        max_score=lambda: 100,
        set_user_module_score=record,
    )
    compat.load_enough_xblock = compat.load_block_as_user = lambda location: block
    compat.user_has_studio_write_access = lambda user, course: True
    compat.get_user_from_external_user_id = lambda name: name
    compat.get_course_members = members
    compat.merge_course_forum_roles = lambda course, found: found
    compat.batch_get_or_create_externalids = lambda users: [SimpleNamespace(external_user_id=one) for one in PEOPLE]
    views.get_lti_pii_sharing_state_for_course = lambda course: True
    WSGIRequest.user = None  # nobody signs in to the course page


def configuration(tool):
    from lti_consumer.models import LtiConfiguration
    from opaque_keys.edx.keys import UsageKey

    values = {
        "version": LtiConfiguration.LTI_1P3,
        "config_store": LtiConfiguration.CONFIG_ON_DB,
        "lti_1p3_oidc_url": f"{tool}/lti/login/",
        "lti_1p3_launch_url": f"{tool}/lti/launch/",
        "lti_advantage_deep_linking_launch_url": f"{tool}/lti/launch/",
        "lti_advantage_deep_linking_enabled": True,
        "lti_advantage_enable_nrps": True,
    }
    config, _ = LtiConfiguration.objects.update_or_create(location=UsageKey.from_string(BLOCK), defaults=values)
    config.lti_1p3_passport.lti_1p3_tool_keyset_url = f"{tool}/lti/keys/"
    config.lti_1p3_passport.save()
    return config


def course_page(request, config, folder):
    from lti_consumer import api
    from lti_consumer.data import Lti1p3LaunchData

    def launch_data(name):
        person = {"user_id": name, "user_role": PEOPLE[name], "name": full_name(name), "email": f"{name}@example.org"}
        where = {"resource_link_id": BLOCK, "context_id": COURSE, "context_title": "Chest medicine"}
        return Lti1p3LaunchData(config_id=config.config_id, **person, **where)

    grades = sorted((file.stem, file.read_text()) for file in folder.glob("*.grade"))
    context = {"people": PEOPLE, "grades": grades}
    if "choose" in request.GET:
        context["frame"] = api.get_lti_1p3_launch_start_url(launch_data("instructor"), deep_link_launch=True)
    elif (name := request.GET.get("as")) in PEOPLE:
        context["frame"] = api.get_lti_1p3_content_url(launch_data(name))
    else:
        info = api.get_lti_1p3_launch_info(launch_data("instructor"))
        context["values"] = {
            "Issuer": settings.LMS_ROOT_URL,
            "Client ID": info["client_id"],
            "Deployment IDs": info["deployment_id"],
            "Authentication URL": info["oidc_callback"],
            "Access token URL": info["token_url"],
            "Public keyset URL": info["keyset_url"],
        }
    return HttpResponse(Engine().from_string(PAGE).render(Context(context)))


def serve(port, folder, tool):
    folder.mkdir(parents=True, exist_ok=True)
    apps = ["django.contrib.auth", "django.contrib.contenttypes", "lti_consumer"]
    settings.configure(
        SECRET_KEY="for tests only",
        ALLOWED_HOSTS=["localhost"],
        ROOT_URLCONF=__name__,
        INSTALLED_APPS=apps,
        MIGRATION_MODULES={app.rpartition(".")[2]: None for app in apps},  # tables come straight from the models
        MIDDLEWARE=["edx_django_utils.cache.middleware.RequestCacheMiddleware"],
        DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "platform.sqlite3"}},
        TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}],
        USAGE_ID_PATTERN=r"(?P<usage_id>[^/]+)",
        PLATFORM_NAME="Open edX",
        OPENEDX_TELEMETRY=[],
        LMS_ROOT_URL=f"http://localhost:{port}",
        LOGGING={"version": 1, "handlers": {"all": {"class": "logging.StreamHandler"}}, "root": {"handlers": ["all"]}},
    )
    django.setup()
    call_command("migrate", run_syncdb=True, verbosity=0)
    fill_in_open_edx(folder)
    urlpatterns.append(path("", course_page, {"config": configuration(tool), "folder": folder}))
    urlpatterns.append(path("api/", include("lti_consumer.plugin.urls")))
    waitress.serve(get_wsgi_application(), host="127.0.0.1", port=port)


if __name__ == "__main__":
    serve(int(sys.argv[1]), Path(sys.argv[2]), sys.argv[3].rstrip("/"))
