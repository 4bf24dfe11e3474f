from typing import Any

from django import forms

from classifier.datasets import DATASETS
from quizzes.panels import lifecycle
from quizzes.panels.models import MAX_CLIPS, Panel
from quizzes.panels.selection import Pick, pick_clips
from quizzes.people.models import User
from quizzes.sounds.models import Clip


class PanelForm(forms.Form):
    title = forms.CharField(max_length=100, help_text="Readers see it, so let it name no finding.")
    dataset = forms.ChoiceField(label="Set")
    pick = forms.ChoiceField(
        label="Clips",
        choices=Pick.choices,
        help_text="Reading only what the AI doubts flatters the AI, and reports will say so.",
    )
    per_label = forms.IntegerField(
        label="At most, of each sound",
        min_value=1,
        max_value=MAX_CLIPS,
        initial=15,
        help_text="Allow about ten minutes for 60 clips.",
    )
    readers = forms.CharField(
        widget=forms.Textarea({"rows": 3}), help_text="Two or more names, one on each line. Each gets a link."
    )
    adjudicator = forms.CharField(
        label="Adjudicator (optional)",
        max_length=100,
        required=False,
        help_text="Settles the clips on which the readers differ.",
    )
    rule = forms.ChoiceField(label="A clip is confirmed when", choices=Panel.Rule.choices)
    simulated = forms.BooleanField(
        label="The readers are simulated",
        required=False,
        help_text="For a test or a demonstration. Every page and file will say so.",
    )

    def __init__(self, data: Any, educator: User) -> None:
        super().__init__(data)
        self.educator = educator
        keys = set(Clip.objects.curated_by(educator).values_list("recording__dataset", flat=True).distinct())
        choices = [(key, one.name) for key, one in DATASETS.items() if key in keys]
        self.fields["dataset"] = forms.ChoiceField(label="Set", choices=choices)

    def create(self) -> Panel:
        given = self.cleaned_data
        clips = pick_clips(educator=self.educator, **{name: given[name] for name in ("dataset", "pick", "per_label")})
        # Reading again what such a panel disputed is still a choice that the AI made.
        inherited = given["pick"] == Pick.DISPUTED and any(clip.review["ai_doubted"] for clip in clips)
        panel = Panel(owner=self.educator, ai_doubted=given["pick"] == Pick.DOUBTED or inherited)
        panel.title, panel.rule, panel.simulated = given["title"], given["rule"], given["simulated"]
        names = [line for line in given["readers"].splitlines() if line.strip()]
        return lifecycle.create(panel=panel, clips=clips, readers=names, adjudicator=given["adjudicator"])
