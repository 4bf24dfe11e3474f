from copy import copy
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.core.mail import EmailMessage
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize

from quizzes.cohorts.views import own_cohort
from quizzes.common.pages import posted
from quizzes.invitations import outbox, recipients, wording
from quizzes.invitations.forms import MailForm
from quizzes.invitations.models import Mail
from quizzes.jobs.models import ACTIVE
from quizzes.people.access import educator_required, user_of


def _report(request: HttpRequest, count: int) -> None:
    if count:
        messages.success(request, f"{count} mail{pluralize(count, ' is,s are')} queued.")
    else:
        messages.info(request, "Nobody is due that mail, so none was sent.")


def _example(request: HttpRequest, audience: recipients.Audience) -> EmailMessage | None:
    if not audience.due:
        return None
    seat = copy(audience.due[0])
    seat.token = "their-own-link"
    return wording.message_for(Mail(seat=seat, assessment=audience.assessment, by=user_of(request)))


@educator_required
def cohort_mail(request: HttpRequest, pk: UUID) -> HttpResponse:
    cohort, educator = own_cohort(request, pk, consent=""), user_of(request)
    if not settings.EMAIL_HOST or cohort.archived_at:
        why = "This cohort is archived" if cohort.archived_at else "This site has no mail server"
        messages.error(request, f"{why}, so no mail can be sent.")
        return redirect("cohort", pk)
    if "retry" in request.POST:
        _report(request, outbox.retry(cohort=cohort, in_doubt=request.POST["retry"] == "in-doubt", by=educator))
        return redirect("cohort-mail", pk)
    published = cohort.assessments.exclude(published_at=None)
    form = MailForm(posted(request), assessments=published)
    if form.is_valid():
        given = form.cleaned_data
        _report(request, outbox.post(cohort=cohort, assessment=given["remind"], note=given["note"], by=educator))
        return redirect("cohort-mail", pk)
    audiences = [recipients.audience(cohort, one) for one in (None, *(one for one in published if one.state == "open"))]
    mails, unsent = (
        Mail.objects.filter(seat__cohort=cohort),
        list(outbox.unsent(cohort).select_related("seat", "assessment", "job")),
    )
    sending = mails.filter(job__state__in=ACTIVE, job__owner=educator).first()
    context = {
        "cohort": cohort,
        "form": form,
        "audiences": [
            (one, _example(request, one), mails.filter(assessment=one.assessment, state=Mail.State.SENT).count())
            for one in audiences
        ],
        "job": sending and sending.job,
        **{state: [mail for mail in unsent if mail.state == state] for state in ("waiting", "refused", "sending")},
    }
    return render(request, "invitations/mail.html", context)
