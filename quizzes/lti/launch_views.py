"""The addresses that an LMS calls, and the pages between its link and the activity."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.shortcuts import redirect, render
from django.templatetags.static import static
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from quizzes.common.pages import public_address
from quizzes.lifecycle.copying import copy_assessment
from quizzes.lti import activities, authentication, claims, deep_linking, keys, provisioning, registration
from quizzes.lti.authentication import AGAIN
from quizzes.lti.errors import Refusal
from quizzes.lti.framing import check_own_form, framed
from quizzes.lti.models import Course, Identity, Launch
from quizzes.people.models import Level

COOKIE_PATH = "/lti/"
BACKEND = "quizzes.people.sessions.Backend"
STALE_FOR_INSTRUCTOR = (
    "That link names an activity which this cohort does not have, as a link that was copied from another course does. "
    "Edit the link in your LMS, and select its content again."
)
STALE_FOR_LEARNER = "That link names an activity which this class does not have. Please tell your instructor."


def addresses(request: HttpRequest) -> registration.Addresses:
    paths = (reverse("lti-login"), reverse("lti-launch"), reverse("lti-keys"), static("favicon.svg"))
    return registration.Addresses(*(public_address(request, path) for path in paths))


def _cookie_name(launch: Launch) -> str:
    return f"lti-{launch.state[:12]}"


@csrf_exempt
@never_cache
def keyset(request: HttpRequest) -> HttpResponse:
    return JsonResponse(keys.keyset())


@framed
def register(request: HttpRequest, token: str) -> HttpResponse:
    asked = request.POST or request.GET
    platform = registration.register(
        token=token,
        configuration_url=claims.text(asked.get("openid_configuration")),
        registration_token=claims.text(asked.get("registration_token")),
        ours=addresses(request),
    )
    return render(request, "lti/registered.html", {"platform": platform})


@framed
def begin(request: HttpRequest) -> HttpResponse:
    launch, url = authentication.begin(request.POST or request.GET, redirect_uri=addresses(request).launch)
    response = HttpResponseRedirect(url)
    response.set_cookie(
        _cookie_name(launch),
        launch.cookie,
        max_age=authentication.LOGIN_LASTS,
        path=COOKIE_PATH,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


@framed
def arrive(request: HttpRequest) -> HttpResponse:
    """It redirects because another site's POST brings no cookies, while the GET that follows does."""
    launch, message = authentication.finish(request.POST)
    provisioning.admit(launch=launch, message=message)
    return redirect("lti-pick" if launch.deep_linking else "lti-enter", launch.ticket)


def _admitted(ticket: str) -> tuple[Launch, Course, Identity]:
    found = Launch.objects.filter(ticket=ticket, expires_at__gt=timezone.now())
    launch = found.select_related("identity__user__level", "course__cohort", "course__platform").first()
    if not (launch and launch.course and launch.identity):
        raise Refusal(f"This launch has lapsed. {AGAIN}")
    return launch, launch.course, launch.identity


def _destination(request: HttpRequest, launch: Launch, course: Course, identity: Identity) -> str:
    if launch.deep_linking:
        return reverse("compose", args=[course.cohort_id])
    if page := activities.page_for(
        launch.activity, cohort=course.cohort, user=identity.user, instructor=launch.instructor
    ):
        return page
    messages.warning(request, STALE_FOR_INSTRUCTOR if launch.instructor else STALE_FOR_LEARNER)
    return activities.home(course.cohort, instructor=launch.instructor)


@framed
def enter(request: HttpRequest, ticket: str) -> HttpResponse:
    """Signs in the browser that began the launch. In a frame nothing proves that, so the person says who they are."""
    launch, course, identity = _admitted(ticket)
    user, place = identity.user, request.headers.get("Sec-Fetch-Dest")
    context = {"person": user, "cohort": course.cohort}
    if request.method == "POST":
        check_own_form(request)
    elif place in ("iframe", "frame"):
        return render(request, "lti/open.html", context)
    elif not launch.signed_in and not constant_time_compare(
        request.COOKIES.get(_cookie_name(launch), ""), launch.cookie
    ):
        if place == "document":
            raise Refusal(f"This launch began in another browser, or this one refuses cookies. {AGAIN}")
        return render(request, "lti/open.html", context)  # an old browser, which does not say where the page is
    if launch.signed_in and request.user == user:
        return redirect(_destination(request, launch, course, identity))
    if not (launch.instructor or launch.signed_in):
        seat = provisioning.seat_of(course, identity)
        chosen = Level.objects.filter(pk=claims.text(request.POST.get("level")))
        if not (level := seat.level or user.level or chosen.first()):
            return render(request, "lti/level.html", context | {"levels": Level.objects.all()})
        provisioning.take_seat(seat=seat, user=user, level=level)
    if not Launch.objects.filter(pk=launch.pk, signed_in=False).update(signed_in=True):
        raise Refusal("This launch has been used already. Reload the page in your LMS, and open the link again.")
    login(request, user, BACKEND)  # it empties the session of whoever was here before
    response = redirect(_destination(request, launch, course, identity))
    response.delete_cookie(_cookie_name(launch), COOKIE_PATH)
    return response


@framed
def pick(request: HttpRequest, ticket: str) -> HttpResponse:
    """It stays in the LMS's frame, to which Moodle and Canvas expect the answer."""
    launch, course, identity = _admitted(ticket)
    if not (launch.deep_linking and launch.instructor):
        raise Refusal("Only an instructor of this course can choose its activities.")
    if request.method == "POST":
        check_own_form(request)
    copyable, copied = activities.copyable(course.cohort, identity.user), {}
    if original := next((one for one in copyable if str(one.pk) == request.POST.get("copy")), None):
        copied = {"original": original, "notes": copy_assessment(original=original, into=course.cohort)}
    offered = activities.offered(course.cohort, identity.user)
    if request.method != "POST" or copied:
        context = {"cohort": course.cohort, "ticket": ticket, "offered": offered, "copyable": copyable}
        return render(request, "lti/pick.html", context | copied)
    chosen = next((one for one in offered if one.name == request.POST.get("activity")), None)
    if chosen:
        activities.assign(activity=chosen, cohort=course.cohort)
    elif "cancel" not in request.POST:
        raise Refusal("That activity is no longer there. Select the content again in your LMS.", 400)
    asked, url = launch.deep_linking, addresses(request).launch
    token = deep_linking.response(course=course, asked=asked, activity=chosen, launch_url=url)
    launch.delete()
    return render(request, "lti/return.html", {"url": asked["return_url"], "token": token})
