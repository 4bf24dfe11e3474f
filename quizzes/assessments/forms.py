from datetime import UTC, datetime
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from django import forms
from django.utils import timezone

from classifier.evidence import Evidence
from classifier.findings import CLASSES
from quizzes.assessments import composing
from quizzes.assessments.models import CREDITED, TOO_FAST_SECONDS, Assessment
from quizzes.attempts.models import Attempt
from quizzes.people.models import User
from quizzes.sounds.difficulty import BANDS
from quizzes.sounds.models import CLASS_CHOICES

CONSENT = (
    "You will listen to lung sounds and name them. Your answers and what you say of yourself are stored under a random "
    "code, and may be analysed and published. Taking part is voluntary, and you can stop at any time."
)
EXCLUSION = ("skip_unplayed", "least_seconds")
TIMES = ("opens_at", "closes_at")


@cache
def _zones() -> list[tuple[str, str]]:
    return [(name, name.replace("_", " ")) for name in sorted(available_timezones() - {"localtime", "Factory"})]


class WallClockField(forms.DateTimeField):
    """A date and time with no zone, since the form's own zone decides what it means."""

    widget = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")

    def to_python(self, value: Any) -> datetime | None:
        try:
            moment = datetime.fromisoformat(value.strip()) if value else None
        except ValueError:
            moment = datetime.min
        if moment and (moment.tzinfo or not 2000 <= moment.year <= 2100):
            raise forms.ValidationError("Enter a date and a time, such as 2030-03-14 09:00.")
        return moment


def localised(wall: datetime, zone: ZoneInfo) -> datetime:
    """By the zone's rules on that day, and not today's."""
    first, second = wall.replace(tzinfo=zone), wall.replace(tzinfo=zone, fold=1)
    if first.utcoffset() == second.utcoffset():
        return first
    if first.astimezone(UTC).astimezone(zone).replace(tzinfo=None) != wall:
        raise forms.ValidationError(
            f"{wall:%H:%M} does not exist that night in {zone}: the clocks go forward. Which time did you mean?"
        )
    raise forms.ValidationError(
        f"{wall:%H:%M} comes twice that night in {zone}: the clocks go back. Choose a time before or after that hour."
    )


class RulesForm(forms.ModelForm):
    time_zone = forms.ChoiceField(choices=_zones)
    opens_at = WallClockField(label="Opens", required=False, help_text="Empty: on publishing.")
    closes_at = WallClockField(label="Closes", required=False, help_text="Empty: never.")
    aids = forms.MultipleChoiceField(
        label="Second looks, each stored apart from the unaided answer",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        choices=[("picture", "With the waveform and spectrogram"), ("ai", "With the AI's opinion")],
    )

    class Meta:
        model = Assessment
        fields = [
            "title",
            "opens_at",
            "closes_at",
            "time_zone",
            "minutes",
            "attempts",
            "plays",
            "pass_mark",
            "feedback",
            "aids",
            *EXCLUSION,
        ]
        help_texts = {
            "minutes": "Empty: none.",
            "plays": "Empty: any number.",
            "attempts": "The best one is the grade.",
            "least_seconds": "From first play to answer. Empty: keep them, however fast.",
        }

    def __init__(self, data: Any, *, instance: Assessment, study: bool, **more: Any) -> None:
        super().__init__(data, instance=instance, **more)
        for name in TIMES:
            if moment := getattr(instance, name):
                self.initial[name] = timezone.make_naive(moment, ZoneInfo(instance.time_zone))
        # Everyone must sit the same test, and no rule for leaving out may be chosen with the results in view.
        for name in ("plays", "aids", *EXCLUSION):
            self.fields[name].disabled = bool(instance.published_at)
        if study:
            del self.fields["pass_mark"]
            self.fields["attempts"].help_text = "The report counts the first."
        else:
            for name in ("aids", *EXCLUSION):
                del self.fields[name]

    def clean_aids(self) -> list[str]:
        return sorted(set(self.cleaned_data["aids"]), reverse=True)  # the picture comes before the AI

    def clean(self) -> None:
        super().clean()
        given = self.cleaned_data
        for name in TIMES:
            try:
                given[name] = given.get(name) and localised(given[name], ZoneInfo(given.get("time_zone", "UTC")))
            except forms.ValidationError as error:
                self.add_error(name, error)
        if given.get("feedback") == Attempt.Feedback.CLOSED and given.get("closes_at", True) is None:
            self.add_error("closes_at", "Feedback after closing needs a closing time.")

    def rules(self) -> list[forms.BoundField]:
        return [
            self[name] for name in RulesForm.Meta.fields[1:] if name in self.fields and name not in ("aids", *EXCLUSION)
        ]


class ComposeForm(RulesForm):
    consent = forms.CharField(
        label="Consent text",
        initial=CONSENT,
        max_length=10_000,
        widget=forms.Textarea({"rows": 5}),
        help_text="Participants agree to this before they start, and it cannot be changed afterwards. Put in the "
        "wording that your ethics approval requires.",
    )
    dataset = forms.ChoiceField(label="Sounds")
    band = forms.ChoiceField(
        label="Difficulty", required=False, choices=[("", "Any"), *((one, one.title()) for one in BANDS)]
    )
    short = forms.ChoiceField(required=False, choices=[(one, "") for one in ("auto", "borrow", "fewer", "simulate")])

    class Meta(RulesForm.Meta):
        fields = [*RulesForm.Meta.fields, "dataset", "confirmed_only"]

    def __init__(self, data: Any, *, educator: User, study: bool) -> None:
        super().__init__(data, instance=Assessment(), study=study)
        self.initial["title"] = "Listening study" if study else "Lung sounds"
        sets = [(one.key, f"{one.name} ({one.population or one.origin})") for one in composing.datasets(educator)]
        self.fields["dataset"] = forms.ChoiceField(label="Sounds", choices=sets)
        for label, name in CLASS_CHOICES:
            self.fields[label] = forms.IntegerField(
                label=name, initial=5, min_value=0, max_value=composing.MAX_ITEMS // 4
            )
        self.initial.update(skip_unplayed=True, least_seconds=TOO_FAST_SECONDS)
        if not study:
            del self.fields["consent"]
        self.has_confirmed = composing.usable(educator).filter(evidence=Evidence.CONFIRMED).exists()

    def counts(self) -> list[forms.BoundField]:
        return [self[label] for label in CLASSES]


class RegradeForm(forms.Form):
    label = forms.ChoiceField(
        label="Count it as",
        required=False,
        choices=[*CLASS_CHOICES, (CREDITED, "Right for everyone"), ("", "Dropped from the score")],
    )
    reason = forms.CharField(max_length=200, required=False, label="Reason, for the log")


class ExtraTimeForm(forms.Form):
    seat = forms.IntegerField()
    minutes = forms.IntegerField(min_value=0, max_value=10_080)
