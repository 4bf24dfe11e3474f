"""The page on which a site adds its own groups to the four training levels."""

from itertools import count
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import Max, ProtectedError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import slugify
from django.views.decorators.http import require_POST

from classifier.words import key, unaccented
from quizzes.common.pages import posted
from quizzes.people.access import educator_required
from quizzes.people.models import Level

BUILT_IN = ("student", "intern", "resident", "fellow")
RESERVED = ("all", "ai", "everyone", "overall", "total")
"""Reports have rows of these names."""
MOST = 24


class LevelForm(forms.ModelForm):
    class Meta:
        model = Level
        fields = ["name"]
        labels = {"name": "Name of the new group"}
        help_texts = {"name": "Such as Attending, Nurse or Year 2."}

    def clean_name(self) -> str:
        name, others = " ".join(self.cleaned_data["name"].split()), Level.objects.exclude(pk=self.instance.pk)
        if not (spelt := key(unaccented(name))):
            raise forms.ValidationError("A name needs a letter or a digit.")
        if spelt in RESERVED:
            raise forms.ValidationError(f"Reports use “{name}” for something else. Choose another name.")
        if twin := next(
            (one for one in others if key(unaccented(one.name)).removesuffix("s") == spelt.removesuffix("s")), None
        ):
            raise forms.ValidationError(f"There is a group called {twin} already.")
        if len(others) >= MOST:
            raise forms.ValidationError(f"A site can have at most {MOST} groups.")
        return name

    def save(self, commit: bool = True) -> Any:
        """Results and exported tables hold the slug, so renaming keeps it."""
        if not self.instance.slug:
            stem = slugify(self.instance.name, allow_unicode=True)[:45] or "group"
            slugs = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
            self.instance.slug = next(slug for slug in slugs if not Level.objects.filter(pk=slug).exists())
            self.instance.rank = (Level.objects.aggregate(last=Max("rank"))["last"] or 0) + 1
        return super().save(commit)


@educator_required
def levels(request: HttpRequest) -> HttpResponse:
    form = LevelForm(posted(request))
    if form.is_valid():
        messages.success(request, f"Learners and rosters can now name the group {form.save()}.")
        return redirect("levels")
    return render(request, "people/levels.html", {"form": form, "levels": Level.objects.all(), "built_in": BUILT_IN})


@transaction.atomic
def _move_up(level: Level) -> None:
    order = list(Level.objects.select_for_update())
    order.insert(max((place := order.index(level)) - 1, 0), order.pop(place))
    for rank, one in enumerate(order, 1):
        one.rank = rank
    Level.objects.bulk_update(order, ["rank"])


@require_POST
@educator_required
def change(request: HttpRequest, slug: str) -> HttpResponse:
    level = get_object_or_404(Level, pk=slug)
    if "up" in request.POST:
        _move_up(level)
    elif slug in BUILT_IN:
        messages.error(request, "The four training levels cannot be renamed or removed.")
    elif "remove" in request.POST:
        try:
            level.delete()
        except ProtectedError:
            messages.error(request, f"{level} has learners or results, so it stays. You can rename it.")
    elif (form := LevelForm(request.POST, instance=level)).is_valid():
        form.save()
    else:
        messages.error(request, str(form.errors["name"][0]))
    return redirect("levels")
