"""The signed answer that tells a platform which activity an instructor chose."""

from typing import Any

from quizzes.lti import keys
from quizzes.lti.activities import Activity
from quizzes.lti.claims import DEEP_LINKING, LTI, VERSION
from quizzes.lti.models import Course, new_secret

OUT_OF = 100
"""The size of a new gradebook column. Platforms scale each score to it, so dropping a clip never changes it."""


def line_item(activity_name: str, title: str) -> dict[str, Any]:
    return {"label": title, "scoreMaximum": OUT_OF, "resourceId": activity_name}


def response(*, course: Course, asked: dict[str, Any], activity: Activity | None, launch_url: str) -> str:
    """With no activity, it says that the instructor cancelled."""
    chosen = []
    if activity:
        link = {"type": "ltiResourceLink", "title": activity.title, "url": launch_url}
        column = {"lineItem": line_item(activity.name, activity.title)} if activity.assessment else {}
        chosen.append({**link, "custom": {"activity": activity.name}, **column})
    return keys.sign(
        {
            "iss": course.platform.client_id,
            "aud": course.platform.issuer,
            "nonce": new_secret(),
            f"{LTI}message_type": "LtiDeepLinkingResponse",
            f"{LTI}version": VERSION,
            f"{LTI}deployment_id": course.deployment,
            f"{DEEP_LINKING}content_items": chosen,
            **({f"{DEEP_LINKING}data": asked["data"]} if "data" in asked else {}),
        }
    )
