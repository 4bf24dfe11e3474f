from typing import Any

from django import forms

from quizzes.cohorts.models import Cohort
from quizzes.live import planning
from quizzes.live.models import Room
from quizzes.people.models import User
from quizzes.sounds import library


class RoomForm(forms.ModelForm):
    count = forms.IntegerField(
        label="Clips to draw",
        initial=8,
        min_value=0,
        max_value=planning.MOST_ROUNDS,
        help_text="You can also pick by ear.",
    )

    class Meta:
        model = Room
        fields = ["title", "dataset", "sound", "cohort"]
        help_texts = {"sound": "Lung sounds are low, so the room needs speakers with a good bass."}

    def __init__(self, data: Any, *, host: User) -> None:
        super().__init__(data, instance=Room(host=host))
        sets = [
            (one.dataset.key, f"{one.dataset.name} ({one.population or one.dataset.origin})")
            for one in library.collections()
        ]
        self.fields["dataset"] = forms.ChoiceField(label="Sounds", choices=sets)
        cohorts = Cohort.objects.taught_by(host).filter(consent="", archived_at=None)
        self.fields["cohort"] = CohortField(cohorts, label="Votes", required=False, empty_label="Anonymous")
        if not cohorts.exists():
            del self.fields["cohort"]


class CohortField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"By name, for {obj}"
