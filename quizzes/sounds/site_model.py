"""Says which model is in use: the one that the owner adopted, or else `AUSCULT_MODEL`. Nothing here loads torch."""

from pathlib import Path

from django.conf import settings
from django.core.files.storage import FileSystemStorage

from classifier.files import write_atomically
from classifier.manifest import Manifest
from quizzes.common.storage import content_of
from quizzes.sounds.models import SiteModel


def adopted() -> SiteModel | None:
    return SiteModel.objects.filter(in_use=True).first()


def path_of(model: SiteModel) -> Path:
    """A bucket's file is fetched once, into the cache folder."""
    if isinstance(model.file.storage, FileSystemStorage):
        return Path(model.file.path)
    path: Path = settings.AUSCULT_CACHE / "site-models" / f"{model.version}.safetensors"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content_of(model.file))
    return path


def path_in_use() -> Path:
    return path_of(model) if (model := adopted()) else settings.AUSCULT_MODEL


def version_in_use() -> str:
    return model.version if (model := adopted()) else Manifest.read(settings.AUSCULT_MODEL).version
