from copy import copy
from functools import cache
from typing import Any

from django.db.models import UUIDField
from django.urls import reverse
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from classifier.explanation import explain
from classifier.findings import Breath, display, family_of
from quizzes.attempts import results, starting
from quizzes.attempts.hints import LISTEN_FOR, lesson_for
from quizzes.attempts.models import AIDS, Answer, Attempt, Question
from quizzes.common.api import shown
from quizzes.common.prepared import Given, Prepared
from quizzes.common.showing import address
from quizzes.people.models import Level
from quizzes.sounds import library
from quizzes.sounds.serializers import ClipSerializer, DatasetSerializer, PictureSerializer, PredictionSerializer

_CLIPS = Prepared(Question.objects.filter(attempt=Given("attempt", UUIDField)).values_list("clip"))


class StartSerializer(serializers.Serializer):
    level = serializers.SlugRelatedField(
        "slug", queryset=Level.objects.all(), default=None, help_text="Needed the first time; it is remembered."
    )
    dataset = serializers.CharField(default="", allow_blank=True, help_text="A key from `collections/`.")
    length = serializers.IntegerField(
        min_value=starting.MIN_LENGTH, max_value=starting.MAX_LENGTH, default=starting.DEFAULT_LENGTH
    )


class ChoiceSerializer(serializers.Serializer):
    choice = serializers.CharField(help_text="One of the attempt's `options`.")
    confidence = serializers.ChoiceField(Answer.Confidence.choices, default="", allow_blank=True)
    output = serializers.ChoiceField(Answer.Output.choices, default=Answer.Output.HEADPHONES)
    seconds = serializers.FloatField(min_value=0, default=None, allow_null=True, help_text="From first play to answer.")


class SecondLookSerializer(ChoiceSerializer):
    aid = serializers.ChoiceField(AIDS)
    confidence = output = seconds = None  # type: ignore[assignment]


class PlaysSerializer(serializers.Serializer):
    plays = serializers.IntegerField(
        min_value=1, max_value=1000, help_text="How many there have been, this one included."
    )


def _files(question: Question) -> dict[str, str]:
    """By the question and not the clip, since a clip kept for assessments has no open address."""
    return {name: address(f"api:question-{name}", question.pk) for name in ("audio", "spectrogram")}


@cache
def _lesson_address(key: str) -> str:
    return reverse("lesson", args=[key])


class FeedbackSerializer(serializers.Serializer):
    label = serializers.CharField(help_text="The reference.")  # type: ignore[assignment]
    correct = serializers.BooleanField()
    listen_for = serializers.SerializerMethodField()
    explanation = serializers.SerializerMethodField(help_text="What was measured in this clip, if anything reliable.")
    lesson = serializers.SerializerMethodField(help_text="The address of the lesson on this sound, if there is one.")
    panel = serializers.SerializerMethodField(help_text="What a reading panel made of this label, if one has read it.")
    repeated = serializers.BooleanField(source="answer.repeated")
    clip = serializers.SerializerMethodField()
    ai_correct = serializers.BooleanField(allow_null=True, help_text="Null for a sound outside the AI's classes.")
    contrast = serializers.SerializerMethodField(help_text="After a miss, a clear example of what was chosen.")

    def get_listen_for(self, question: Question) -> str:
        return LISTEN_FOR[question.label]

    def get_explanation(self, question: Question) -> str:
        clip = question.clip
        if question.label not in (clip.label, clip.detail):  # it has been relabelled, and its marks with it
            return ""
        breaths = [Breath.from_dict(one) for one in clip.breaths]
        return explain(question.label, question.answer.choice, clip.marks, breaths, clip.measured)

    def get_panel(self, question: Question) -> str:
        clip = question.clip
        if not (review := clip.panel_review):
            return ""
        if clip.disputed:
            return f"{review.sentence} Your result keeps the label of its time."
        if family_of(question.label) != clip.label:
            return f"The label is now {clip.name.lower()}. {review.sentence} Your result keeps the label of its time."
        finer = " The panel did not tell fine from coarse." if question.label != clip.label else ""
        return review.sentence + finer

    def get_lesson(self, question: Question) -> str:
        return _lesson_address(key) if (key := lesson_for(question.label, question.clip.detail)) else ""

    @extend_schema_field(ClipSerializer)
    def get_clip(self, question: Question) -> dict[str, Any]:
        clip = copy(question.clip)
        clip.prediction = question.prediction  # the one of its time
        return shown(ClipSerializer, clip) | _files(question)

    @extend_schema_field(ClipSerializer(allow_null=True))
    def get_contrast(self, question: Question) -> Any:
        if question.correct:
            return None
        # Never a clip of this attempt, which may be still to come.
        asked = {clip for (clip,) in _CLIPS.rows(attempt=question.attempt_id)}
        example = library.example_of(question.answer.choice, question.attempt.dataset, besides=asked)
        return shown(ClipSerializer, example) if example else None


class OpinionSerializer(PredictionSerializer):
    class Meta(PredictionSerializer.Meta):
        fields = ["label", "probabilities", "uncertain", "findings", "unusable", "unfamiliar", "heard_in_training"]


class AidSerializer(serializers.Serializer):
    """Holds nothing of the reference: no label and no marks."""

    aid = serializers.ChoiceField(AIDS, source="next_aid")
    picture = serializers.SerializerMethodField()
    opinion = serializers.SerializerMethodField()

    @extend_schema_field(PictureSerializer(allow_null=True))
    def get_picture(self, question: Question) -> dict[str, Any] | None:
        due = "picture" in question.attempt.aids
        return {**shown(PictureSerializer, question.clip), **_files(question)} if due else None

    @extend_schema_field(OpinionSerializer(allow_null=True))
    def get_opinion(self, question: Question) -> Any:
        return shown(OpinionSerializer, question.prediction) if question.next_aid == "ai" else None


class AnswerSerializer(serializers.Serializer):
    question = serializers.UUIDField(source="pk")
    choice = serializers.CharField(source="answer.choice")
    second_looks = serializers.DictField(source="answer.second_looks", child=serializers.CharField())
    look = serializers.SerializerMethodField(help_text="The second look that is due, in a study.")
    feedback = serializers.SerializerMethodField(help_text="Null while it is withheld.")

    @extend_schema_field(AidSerializer(allow_null=True))
    def get_look(self, question: Question) -> Any:
        return shown(AidSerializer, question) if question.next_aid else None

    @extend_schema_field(FeedbackSerializer(allow_null=True))
    def get_feedback(self, question: Question) -> Any:
        return shown(FeedbackSerializer, question) if question.revealed else None


class QuestionSerializer(serializers.ModelSerializer):
    audio = serializers.SerializerMethodField(help_text="Add `?output=speaker` for the speaker version.")
    answered = serializers.SerializerMethodField()
    done = serializers.BooleanField(help_text="Answered, with no second look due.")
    correct = serializers.SerializerMethodField(help_text="Null until its feedback is shown.")

    class Meta:
        model = Question
        fields = ["id", "number", "audio", "plays", "answered", "done", "correct"]

    def get_audio(self, question: Question) -> str:
        return address("api:question-audio", question.pk)

    def get_answered(self, question: Question) -> bool:
        return question.given is not None

    def get_correct(self, question: Question) -> bool | None:
        return question.correct if question.revealed else None


class OptionSerializer(serializers.Serializer):
    value = serializers.CharField()
    name = serializers.CharField()


class TallySerializer(serializers.Serializer):
    right = serializers.IntegerField()
    total = serializers.IntegerField()
    accuracy = serializers.FloatField(allow_null=True)


class ScoreSerializer(serializers.Serializer):
    label = serializers.CharField()  # type: ignore[assignment]
    learner = TallySerializer()
    ai = TallySerializer()


class ResultSerializer(serializers.Serializer):
    grade = serializers.CharField()
    overall = ScoreSerializer()
    classes = ScoreSerializer(many=True)


class AttemptSerializer(serializers.ModelSerializer):
    dataset = DatasetSerializer(source="source")
    options = serializers.SerializerMethodField()
    questions = serializers.SerializerMethodField()
    result = serializers.SerializerMethodField(help_text="Null until the attempt is over and its feedback is shown.")

    class Meta:
        model = Attempt
        fields = [
            "id",
            "kind",
            "level",
            "dataset",
            "options",
            "questions",
            "started_at",
            "finished_at",
            "seconds_left",
            "over",
            "plays_allowed",
            "result",
        ]

    @extend_schema_field(OptionSerializer(many=True))
    def get_options(self, attempt: Attempt) -> list[dict[str, str]]:
        return [{"value": label, "name": display(label)} for label in attempt.options]

    @extend_schema_field(QuestionSerializer(many=True))
    def get_questions(self, attempt: Attempt) -> Any:
        return [shown(QuestionSerializer, one) for one in attempt.questions.select_related("answer")]

    @extend_schema_field(ResultSerializer(allow_null=True))
    def get_result(self, attempt: Attempt) -> Any:
        return ResultSerializer(results.result_of(attempt)).data if attempt.result_shown else None
