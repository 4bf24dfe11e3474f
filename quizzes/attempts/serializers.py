from typing import Any

from django.urls import reverse
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from classifier.findings import display
from quizzes.attempts import results, starting
from quizzes.attempts.hints import LISTEN_FOR
from quizzes.attempts.models import Answer, Attempt, Question
from quizzes.people.models import Level
from quizzes.sounds import library
from quizzes.sounds.serializers import ClipSerializer, DatasetSerializer, PredictionSerializer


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

    def validate_choice(self, choice: str) -> str:
        if choice not in self.context["options"]:
            raise serializers.ValidationError(f"Choose one of: {', '.join(self.context['options'])}.")
        return choice


class FeedbackSerializer(serializers.ModelSerializer):
    correct = serializers.BooleanField()
    listen_for = serializers.SerializerMethodField()
    clip = serializers.SerializerMethodField()
    ai_correct = serializers.BooleanField(allow_null=True, help_text="Null for a sound outside the AI's classes.")
    contrast = serializers.SerializerMethodField(help_text="After a miss, a clear example of what was chosen.")

    class Meta:
        model = Answer
        fields = ["question", "choice", "label", "correct", "listen_for", "repeated", "clip", "ai_correct", "contrast"]

    def get_listen_for(self, answer: Answer) -> str:
        return LISTEN_FOR[answer.label]

    @extend_schema_field(ClipSerializer)
    def get_clip(self, answer: Answer) -> dict[str, Any]:
        return {**ClipSerializer(answer.question.clip).data, "prediction": PredictionSerializer(answer.prediction).data}

    @extend_schema_field(ClipSerializer(allow_null=True))
    def get_contrast(self, answer: Answer) -> Any:
        if answer.correct:
            return None
        attempt = answer.question.attempt
        # Never a clip of this attempt, which may be still to come.
        others = library.open_clips().filter(library.labelled(answer.choice)).exclude(questions__attempt=attempt)
        example = library.clearest(others, first_from=attempt.dataset).first()
        return ClipSerializer(example).data if example else None


class QuestionSerializer(serializers.ModelSerializer):
    audio = serializers.SerializerMethodField(help_text="Add `?output=speaker` for the speaker version.")
    correct = serializers.BooleanField(source="answer.correct", allow_null=True, help_text="Null until answered.")

    class Meta:
        model = Question
        fields = ["id", "number", "audio", "correct"]

    def get_audio(self, question: Question) -> str:
        return reverse("api:question-audio", args=[question.pk])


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
    result = serializers.SerializerMethodField(help_text="Null until every question is answered.")

    class Meta:
        model = Attempt
        fields = ["id", "kind", "level", "dataset", "options", "questions", "started_at", "finished_at", "result"]

    @extend_schema_field(OptionSerializer(many=True))
    def get_options(self, attempt: Attempt) -> list[dict[str, str]]:
        return [{"value": label, "name": display(label)} for label in attempt.options]

    @extend_schema_field(QuestionSerializer(many=True))
    def get_questions(self, attempt: Attempt) -> Any:
        return QuestionSerializer(attempt.questions.select_related("answer"), many=True).data

    @extend_schema_field(ResultSerializer(allow_null=True))
    def get_result(self, attempt: Attempt) -> Any:
        return ResultSerializer(results.result_of(attempt)).data if attempt.finished_at else None
