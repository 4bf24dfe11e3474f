"""The requests of Assignment and Grade Services: finding a link's column, and putting a score in it."""

from datetime import datetime, timedelta
from typing import Any
from urllib.parse import urlsplit

from django.utils import timezone

from quizzes.lti import activities, claims, client, deep_linking
from quizzes.lti.errors import Rejected, Unavailable
from quizzes.lti.models import Grade, Link

SCORE = "application/vnd.ims.lis.v1.score+json"
LINE_ITEM = "application/vnd.ims.lis.v2.lineitem+json"
LINE_ITEMS = "application/vnd.ims.lis.v2.lineitemcontainer+json"
CANVAS_PATH, CANVAS_SUBMISSION = "/api/lti/courses/", "https://canvas.instructure.com/lti/submission"
NO_COLUMN = (
    "The link has no gradebook column, and the LMS does not let Auscult add one. "
    "Make the link accept grades in the LMS, then open it once."
)
COLUMN_GONE = "The gradebook column may have been deleted."
NOT_GRADED = (
    "Moodle takes grades only for students who are enrolled in the course. "
    "This person may have left it, or be a teacher who switched role."
)


def _find_or_add_column(link: Link) -> str:
    if not link.line_items_url:
        raise Rejected(NO_COLUMN)
    service = client.Service(link.course.platform, claims.LINE_ITEM_SCOPE)
    pages = service.pages(link.line_items_url, accept=LINE_ITEMS, query={"resource_link_id": link.resource_link_id})
    columns = [claims.section(one) for page in pages for one in claims.items(page)]
    own = [one for one in columns if claims.text(one.get("resourceLinkId")) == link.resource_link_id]
    if not own:
        wanted = deep_linking.line_item(f"{activities.ASSESSMENT}:{link.assessment_id}", link.title)
        wanted["resourceLinkId"] = link.resource_link_id
        added = service.post(link.line_items_url, wanted, kind=LINE_ITEM, accept=LINE_ITEM)
        own = [claims.section(client.json_of(added))]
        # Whatever was sent before went to a column that is gone.
        link.grades.filter(state=Grade.State.SENT).update(state=Grade.State.WAITING, tries=0, due_at=timezone.now())
    if not (url := claims.address(own[0].get("id"), "LMS's line item URL")):
        raise Unavailable("The LMS gave no address for the gradebook column.")
    return url


def _next_stamp(last: datetime | None) -> datetime:
    """Moodle compares whole seconds, and refuses a score that is not later than the one that it has."""
    now = timezone.now()
    return max(now, last.replace(microsecond=0) + timedelta(seconds=1)) if last else now


class Column:
    """A link's column in the LMS's gradebook."""

    def __init__(self, link: Link) -> None:
        self.link, self.service = link, client.Service(link.course.platform, claims.SCORE_SCOPE)

    def _scores_url(self) -> str:
        if not self.link.line_item_url:
            self.link.line_item_url = _find_or_add_column(self.link)
            Link.objects.filter(pk=self.link.pk, line_item_url="").update(line_item_url=self.link.line_item_url)
        url = urlsplit(self.link.line_item_url)  # Moodle's has a query, which must stay at the end
        return url._replace(path=f"{url.path.rstrip('/')}/scores").geturl()

    def put(self, grade: Grade, *, finished_at: datetime) -> None:
        url, stamp = self._scores_url(), _next_stamp(grade.stamped_at)
        Grade.objects.filter(pk=grade.pk).update(stamped_at=stamp)
        score: dict[str, Any] = {
            "userId": grade.identity.subject,
            "scoreGiven": grade.right,
            "scoreMaximum": grade.total,
            "activityProgress": "Completed",
            "gradingProgress": "FullyGraded",
            "timestamp": stamp.isoformat(timespec="milliseconds"),
        }
        if CANVAS_PATH in url:  # or Canvas would mark a held grade late, and count a regrade as another attempt
            submitted = finished_at.isoformat(timespec="milliseconds")
            score[CANVAS_SUBMISSION] = {"new_submission": not grade.sent_at, "submitted_at": submitted}
        try:
            self.service.post(url, score, kind=SCORE)
        except Rejected as error:
            if error.status == 404:
                raise Rejected(f"{error} {COLUMN_GONE}", error.status) from error
            if "Incorrect score received" in str(error):  # Moodle only echoes the score, with the word "timestamp"
                raise Rejected(NOT_GRADED, error.status) from error
            raise
