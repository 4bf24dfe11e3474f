from typing import Any

from django.urls import reverse
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from classifier.explanation import explain, focus_of
from classifier.findings import Breath, display
from quizzes.attempts.hints import LISTEN_FOR, lesson_for
from quizzes.cases import working
from quizzes.cases.models import Stop
from quizzes.common.api import shown
from quizzes.sounds.serializers import BreathSerializer, EventSerializer, FocusSerializer, PredictionSerializer, Stored


class NamingSerializer(serializers.Serializer):
    finding = serializers.CharField(help_text=f"One of: {', '.join(working.CHOICES)}.")

    def validate_finding(self, finding: str) -> str:
        if finding not in working.CHOICES:
            raise serializers.ValidationError(f"Choose one of: {', '.join(working.CHOICES)}.")
        return finding


class SiteFeedbackSerializer(serializers.Serializer):
    """Without the clip's number or its patient's details, which would give the diagnosis away."""

    choice = serializers.CharField()
    right = serializers.BooleanField()
    label = serializers.CharField()  # type: ignore[assignment]
    name = serializers.SerializerMethodField()
    listen_for = serializers.SerializerMethodField()
    explanation = serializers.SerializerMethodField(help_text="What was measured in this clip, if anything reliable.")
    lesson = serializers.SerializerMethodField(help_text="Empty for a sound that has no lesson of its own.")
    spectrogram = serializers.SerializerMethodField()
    seconds = serializers.FloatField(source="clip.seconds")
    top_hz = serializers.IntegerField(source="clip.top_hz")
    waveform = Stored(source="clip.waveform", child=serializers.IntegerField())
    events = Stored(source="clip.events", child=EventSerializer())
    breaths = Stored(source="clip.breaths", child=BreathSerializer())
    prediction = PredictionSerializer(source="clip.prediction")
    focus = serializers.SerializerMethodField(help_text="Where its finding lies, in time and in pitch.")

    @extend_schema_field(FocusSerializer(many=True))
    def get_focus(self, stop: Stop) -> list[dict[str, Any]]:
        clip = stop.clip
        return [one._asdict() for one in focus_of(clip.label, clip.marks, clip.measured)] if clip else []

    def get_name(self, stop: Stop) -> str:
        return display(stop.detail)

    def get_listen_for(self, stop: Stop) -> str:
        return LISTEN_FOR[stop.detail]

    def get_explanation(self, stop: Stop) -> str:
        if not (clip := stop.clip) or clip.label != stop.label:  # it has been relabelled, and its marks with it
            return ""
        breaths = [Breath.from_dict(one) for one in clip.breaths]
        return explain(stop.label, stop.choice, clip.marks, breaths, clip.measured)

    def get_lesson(self, stop: Stop) -> str:
        return reverse("lesson", args=[key]) if (key := lesson_for(stop.label, stop.detail)) else ""

    def get_spectrogram(self, stop: Stop) -> str:
        return reverse("api:case-spectrogram", args=[stop.pk])


class CaseSiteSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    site = serializers.CharField()
    audio = serializers.SerializerMethodField()
    feedback = serializers.SerializerMethodField(help_text="Null until the sound has been named.")

    def get_audio(self, stop: Stop) -> str:
        return reverse("api:case-audio", args=[stop.pk])

    @extend_schema_field(SiteFeedbackSerializer(allow_null=True))
    def get_feedback(self, stop: Stop) -> dict[str, Any] | None:
        return shown(SiteFeedbackSerializer, stop) if stop.choice else None
