"""What a reader is sent. None of it holds a label, a prediction, a clip's id or another reader's name."""

from typing import Any

from rest_framework import serializers

from classifier.errors import InputError
from classifier.findings import Event
from quizzes.panels import readings
from quizzes.panels.models import FINDINGS
from quizzes.sounds.serializers import EventSerializer


class ReadingSerializer(serializers.Serializer):
    findings = serializers.ListField(
        child=serializers.ChoiceField(FINDINGS), max_length=len(FINDINGS), help_text="None at all means “cannot tell”."
    )
    marks = serializers.ListField(child=EventSerializer(), default=list)
    seconds = serializers.FloatField(
        min_value=0, max_value=10**7, default=None, allow_null=True, write_only=True, help_text="From first play."
    )

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        marks = [Event.from_dict(mark) for mark in given["marks"]]
        try:
            readings.check(given["findings"], marks, self.context["clip_seconds"])
        except InputError as error:
            raise serializers.ValidationError({"reading": str(error)}) from error
        return given | {"marks": marks}


class TurnSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="Names the clip to this reader alone.")
    read = serializers.BooleanField()


class QueueSerializer(serializers.Serializer):
    clips = TurnSerializer(many=True, help_text="In this reader's own order.")


class BlindClipSerializer(serializers.Serializer):
    audio = serializers.CharField(help_text="Add `?output=speaker` for the speaker version.")
    spectrogram = serializers.CharField()
    seconds = serializers.FloatField()
    top_hz = serializers.IntegerField()
    waveform = serializers.ListField(child=serializers.IntegerField())
    reading = ReadingSerializer(allow_null=True, help_text="This reader's own, if they have made one.")
    votes = serializers.ListField(
        child=serializers.CharField(), help_text="For the adjudicator: what the readers said."
    )
