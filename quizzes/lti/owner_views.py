"""The owner's pages for connecting an LMS."""

from urllib.parse import urlsplit

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from quizzes.audit import log
from quizzes.common.pages import posted, public_address
from quizzes.lti import claims, keys, registration
from quizzes.lti.forms import PlatformForm
from quizzes.lti.launch_views import addresses
from quizzes.lti.models import Platform, RegistrationLink
from quizzes.people.access import owner_required, user_of


def _log(request: HttpRequest, text: str) -> None:
    """Among roles, since an LMS decides who is an educator."""
    log.record(log.Kind.ROLE, text, by=user_of(request))


@never_cache
@owner_required
def platforms(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        if "link" in request.POST:
            registration.new_link()
        elif "withdraw" in request.POST:
            RegistrationLink.objects.all().delete()
        elif "rotate" in request.POST:
            keys.rotate()
            _log(request, "Rotated the key that signs messages to the LMS.")
            messages.success(request, "A new key now signs. Each LMS finds it by itself, at the keyset URL.")
        return redirect("lti-platforms")
    link, ours = registration.open_link(), addresses(request)
    context = {
        "platforms": Platform.objects.annotate(course_count=Count("courses")).order_by("name", "pk"),
        "link": link,
        "link_url": link and public_address(request, reverse("lti-register", args=[link.token])),
        "local": urlsplit(ours.launch).hostname in claims.LOOPBACK,
        "key": Platform.objects.exists() and keys.live()[0],
    }
    return render(request, "lti/platforms.html", context)


@owner_required
def platform(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Connects an LMS by hand, or changes one that is connected."""
    shown = get_object_or_404(Platform, pk=pk) if pk is not None else None
    if shown and "disconnect" in request.POST:
        _log(request, f"Disconnected the LMS “{shown}”.")
        shown.delete()
        messages.success(request, f"{shown} is disconnected. Its cohorts and their results are still here.")
        return redirect("lti-platforms")
    if shown and (deployment := request.POST.get("allow")):
        if deployment in shown.refused_deployments:
            shown.refused_deployments.remove(deployment)
            shown.deployments.append(deployment)
            shown.save(update_fields=["deployments", "refused_deployments"])
            _log(request, f"Allowed the deployment {deployment} of the LMS “{shown}”.")
        return redirect("lti-platforms")
    form = PlatformForm(posted(request), instance=shown and Platform.objects.get(pk=shown.pk))
    if form.is_valid():
        messages.success(request, f"{form.save()} is connected. Instructors can now add Auscult to their courses.")
        _log(request, f"{'Changed' if shown else 'Connected'} the LMS “{form.instance}”, {form.instance.issuer}.")
        return redirect("lti-platforms")
    return render(request, "lti/platform.html", {"platform": shown, "form": form, "ours": addresses(request)})
