from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from classifier.evidence import Evidence
from classifier.explanation import focus_of
from classifier.findings import Finding, Origin, Phase
from quizzes.common.showing import address
from quizzes.sounds.models import Clip, Playable, Prediction


class Stored(serializers.ListField):
    """Values that are stored as they are shown, and so need no converting one by one."""

    def to_representation(self, data: Any) -> Any:
        return data


class EventSerializer(serializers.Serializer):
    start = serializers.FloatField(help_text="Seconds.")
    end = serializers.FloatField()
    finding = serializers.ChoiceField([finding.value for finding in Finding])


class BreathSerializer(serializers.Serializer):
    start = serializers.FloatField(help_text="Seconds.")
    end = serializers.FloatField()
    phase = serializers.ChoiceField([phase.value for phase in Phase])


class FocusSerializer(serializers.Serializer):
    start = serializers.FloatField(help_text="Seconds.")
    end = serializers.FloatField()
    low_hz = serializers.FloatField()
    high_hz = serializers.FloatField()
    brief = serializers.BooleanField(help_text="Pops, and not a held tone.")


class ProbabilitiesSerializer(serializers.Serializer):
    normal = serializers.FloatField()
    crackles = serializers.FloatField()
    wheezes = serializers.FloatField()
    rhonchi = serializers.FloatField()


class TimelineSerializer(serializers.Serializer):
    step = serializers.FloatField(help_text="Seconds that each probability covers.")
    crackles = Stored(child=serializers.FloatField())
    wheezes = Stored(child=serializers.FloatField())
    rhonchi = Stored(child=serializers.FloatField())


class PredictionSerializer(serializers.ModelSerializer):
    probabilities = ProbabilitiesSerializer()
    findings = serializers.ListField(child=serializers.CharField(), help_text="Two or more mean a mixed sound.")
    events = Stored(child=EventSerializer())
    timeline = TimelineSerializer()

    class Meta:
        model = Prediction
        fields = [
            "label",
            "probabilities",
            "uncertain",
            "findings",
            "unusable",
            "unfamiliar",
            "events",
            "timeline",
            "heard_in_training",
            "model_version",
        ]


class DatasetSerializer(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    origin = serializers.ChoiceField([origin.value for origin in Origin])
    description = serializers.CharField()
    citation = serializers.CharField()
    licence = serializers.CharField()
    url = serializers.CharField()


class CollectionSerializer(serializers.Serializer):
    dataset = DatasetSerializer()
    counts = serializers.DictField(child=serializers.IntegerField(), help_text="Well-evidenced clips of each class.")
    population = serializers.CharField(help_text="`adults`, `children` or empty.")


class PictureSerializer(serializers.Serializer):
    """What a page needs to play and draw a sound."""

    route = "clip"

    audio = serializers.SerializerMethodField(help_text="Add `?output=speaker` for the speaker version.")
    spectrogram = serializers.SerializerMethodField()
    seconds = serializers.FloatField()
    top_hz = serializers.IntegerField(help_text="The spectrogram runs linearly from 0 Hz to this.")
    waveform = Stored(child=serializers.IntegerField(), help_text="Peaks, from 0 to 100.")

    def get_audio(self, sound: Playable) -> str:
        return address(f"api:{self.route}-audio", sound.pk)

    def get_spectrogram(self, sound: Playable) -> str:
        return address(f"api:{self.route}-spectrogram", sound.pk)


class ClipSerializer(PictureSerializer):
    prediction = PredictionSerializer()
    id = serializers.IntegerField()
    label = serializers.CharField(help_text="A finding's family, or `mixed`.")  # type: ignore[assignment]
    name = serializers.CharField(help_text="The finest label, for people.")
    events = Stored(child=EventSerializer(), help_text="Empty when only the whole recording was labelled.")
    edited = serializers.BooleanField(help_text="This site has changed the data set's label or marks.")
    age_band = serializers.CharField(source="recording.age_band")
    site = serializers.CharField(source="recording.site")
    sex = serializers.CharField(source="recording.sex")
    diagnosis = serializers.CharField(source="recording.diagnosis")
    heard_in = serializers.CharField(
        source="recording.heard_in", help_text="The phase of an untimed finding, or `both`."
    )
    breaths = Stored(child=BreathSerializer(), help_text="Empty unless someone marked them.")
    evidence = serializers.SerializerMethodField(
        help_text="`no_breaths`, `disputed`, `thin`, `labelled`, `marked` or `confirmed`."
    )
    panel = serializers.SerializerMethodField(
        help_text="What a reading panel made of it, in words, if one has read it."
    )
    focus = serializers.SerializerMethodField(help_text="Where its finding lies, in time and in pitch.")
    dataset = DatasetSerializer(source="recording.source")

    @extend_schema_field(FocusSerializer(many=True))
    def get_focus(self, clip: Clip) -> list[dict[str, Any]]:
        return [one._asdict() for one in focus_of(clip.label, clip.marks, clip.measured_tones)]

    def get_panel(self, clip: Clip) -> str:
        return review.sentence if (review := clip.panel_review) else ""

    def get_evidence(self, clip: Clip) -> str:
        return Evidence(clip.evidence).name.lower()


class LibraryStatusSerializer(serializers.Serializer):
    state = serializers.CharField(help_text="`queued` or `running` while the library fills, and otherwise `done`.")
    stage = serializers.CharField()
    done = serializers.IntegerField()
    total = serializers.IntegerField()
    quizzes = serializers.IntegerField(help_text="The data sets that have all four classes so far.")


class ProblemSerializer(serializers.Serializer):
    note = serializers.CharField(max_length=500, allow_blank=True, default="")
