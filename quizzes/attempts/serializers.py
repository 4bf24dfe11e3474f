from functools import cache
from typing import Any, NamedTuple

from django.urls import reverse
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from classifier.findings import display, family_of
from quizzes.attempts import results, starting
from quizzes.attempts.hints import LISTEN_FOR, lesson_for
from quizzes.attempts.models import AIDS, Answer, Attempt, Question
from quizzes.common import sql
from quizzes.common.api import shown
from quizzes.common.showing import address
from quizzes.people.models import Level
from quizzes.sounds.described import Described, describe, example_of
from quizzes.sounds.serializers import ClipSerializer, DatasetSerializer, PictureSerializer, PredictionSerializer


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


class Answered(NamedTuple):
    """A question with its clip, and with the prediction of its time."""

    question: Question
    described: Described

    @classmethod
    def of(cls, question: Question) -> "Answered":
        described = describe(question.clip_id, question.prediction_id)
        assert described  # a question protects both
        return cls(question, described)

    @property
    def ai_correct(self) -> bool | None:
        return self.described.prediction.agrees_with(self.question.label)

    @property
    def relabelled(self) -> bool:
        """The clip has been edited since it was asked, or the question regraded. Its marks are the library's."""
        return self.question.label not in (self.described.clip.label, self.described.clip.detail)


class FeedbackSerializer(serializers.Serializer):
    label = serializers.CharField(source="question.label", help_text="The reference.")  # type: ignore[assignment]
    correct = serializers.BooleanField(source="question.correct")
    listen_for = serializers.SerializerMethodField()
    explanation = serializers.SerializerMethodField(help_text="What was measured in this clip, if anything reliable.")
    lesson = serializers.SerializerMethodField(help_text="The address of the lesson on this sound, if there is one.")
    panel = serializers.SerializerMethodField(help_text="What a reading panel made of this label, if one has read it.")
    other_label = serializers.SerializerMethodField(help_text="Says so if the library's label is not the reference.")
    repeated = serializers.BooleanField(source="question.answer.repeated")
    clip = serializers.SerializerMethodField()
    ai_correct = serializers.BooleanField(allow_null=True, help_text="Null for a sound outside the AI's classes.")
    contrast = serializers.SerializerMethodField(help_text="After a miss, a clear example of what was chosen.")

    def get_listen_for(self, answered: Answered) -> str:
        return LISTEN_FOR[answered.question.label]

    def get_explanation(self, answered: Answered) -> str:
        question = answered.question
        return "" if answered.relabelled else answered.described.explain(question.label, question.answer.choice)

    def get_other_label(self, answered: Answered) -> str:
        clip = answered.described.clip
        if not answered.relabelled or clip.review:  # `panel` tells of a panel's
            return ""
        graded = display(answered.question.label).lower()
        return f"You are graded against {graded}, but the library's label and marks say {clip.name.lower()}."

    def get_panel(self, answered: Answered) -> str:
        label, clip = answered.question.label, answered.described.clip
        if not (review := clip.panel_review):
            return ""
        if clip.disputed:
            return f"{review.sentence} Your result keeps the label of its time."
        if family_of(label) != clip.label:
            return f"The label is now {clip.name.lower()}. {review.sentence} Your result keeps the label of its time."
        finer = " The panel did not tell fine from coarse." if label != clip.label else ""
        return review.sentence + finer

    def get_lesson(self, answered: Answered) -> str:
        key = lesson_for(answered.question.label, answered.described.clip.detail)
        return _lesson_address(key) if key else ""

    @extend_schema_field(ClipSerializer)
    def get_clip(self, answered: Answered) -> dict[str, Any]:
        return answered.described.fields | _files(answered.question)

    @extend_schema_field(ClipSerializer(allow_null=True))
    def get_contrast(self, answered: Answered) -> Any:
        if (question := answered.question).correct:
            return None
        # Never a clip of this attempt, which may be still to come.
        asked = sql.run("SELECT clip_id FROM attempts_question WHERE attempt_id = %s", question.attempt_id)
        example = example_of(question.answer.choice, question.attempt.dataset, besides={clip for (clip,) in asked})
        return example.fields if example else None


class OpinionSerializer(PredictionSerializer):
    class Meta(PredictionSerializer.Meta):
        fields = ["label", "probabilities", "uncertain", "findings", "unusable", "unfamiliar", "heard_in_training"]


class AidSerializer(serializers.Serializer):
    """Holds nothing of the reference: no label and no marks."""

    aid = serializers.ChoiceField(AIDS, source="question.next_aid")
    picture = serializers.SerializerMethodField()
    opinion = serializers.SerializerMethodField()

    @extend_schema_field(PictureSerializer(allow_null=True))
    def get_picture(self, answered: Answered) -> dict[str, Any] | None:
        due = "picture" in answered.question.attempt.aids
        return shown(PictureSerializer, answered.described.clip) | _files(answered.question) if due else None

    @extend_schema_field(OpinionSerializer(allow_null=True))
    def get_opinion(self, answered: Answered) -> Any:
        due = answered.question.next_aid == "ai"
        return shown(OpinionSerializer, answered.described.prediction) if due else None


class AnswerSerializer(serializers.Serializer):
    question = serializers.UUIDField(source="pk")
    choice = serializers.CharField(source="answer.choice")
    second_looks = serializers.DictField(source="answer.second_looks", child=serializers.CharField())
    look = serializers.SerializerMethodField(help_text="The second look that is due, in a study.")
    feedback = serializers.SerializerMethodField(help_text="Null while it is withheld.")

    @extend_schema_field(AidSerializer(allow_null=True))
    def get_look(self, question: Question) -> Any:
        return shown(AidSerializer, Answered.of(question)) if question.next_aid else None

    @extend_schema_field(FeedbackSerializer(allow_null=True))
    def get_feedback(self, question: Question) -> Any:
        return shown(FeedbackSerializer, Answered.of(question)) if question.revealed else None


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
    level = serializers.CharField(source="level_id", help_text="The learner's, at the start.")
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
