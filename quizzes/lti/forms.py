import re
from typing import Any

from django import forms

from quizzes.lti import claims
from quizzes.lti.errors import Refusal
from quizzes.lti.models import Platform

ADDRESSES = ("auth_url", "token_url", "keys_url")


class PlatformForm(forms.ModelForm):
    deployment_ids = forms.CharField(label="Deployment IDs", help_text="One or more, with commas between them.")
    field_order = ["name", "issuer", "client_id", "deployment_ids"]

    class Meta:
        model = Platform
        fields = ["name", "issuer", "client_id", *ADDRESSES, "audience"]
        help_texts = {
            "name": "What educators call it, such as Moodle.",
            "issuer": "Moodle calls it the platform ID. It must match to the letter.",
            "audience": "Only Brightspace gives one, as its OAuth2 audience.",
        }

    def __init__(self, data: Any, *, instance: Platform | None = None) -> None:
        super().__init__(data, instance=instance)
        self.initial["deployment_ids"] = ", ".join(self.instance.deployments)

    def clean_deployment_ids(self) -> list[str]:
        if not (found := re.findall(r"[^\s,]+", self.cleaned_data["deployment_ids"])):
            raise forms.ValidationError("Give at least one deployment ID.")
        return list(dict.fromkeys(found))

    def clean(self) -> None:
        super().clean()
        for name in ADDRESSES:
            try:
                if name in self.cleaned_data:
                    claims.required_address(self.cleaned_data[name], "address")
            except Refusal as refusal:
                self.add_error(name, str(refusal))

    def save(self, commit: bool = True) -> Platform:
        platform = self.instance
        platform.deployments, platform.keyset_at = self.cleaned_data["deployment_ids"], None
        platform.refused_deployments = [one for one in platform.refused_deployments if one not in platform.deployments]
        return super().save(commit)
