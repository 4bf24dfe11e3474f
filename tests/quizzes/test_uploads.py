import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from classifier.findings import Finding
from classifier.simulator import simulate
from quizzes.sounds.models import Prediction
from quizzes.uploads import receiving
from quizzes.uploads.models import Upload
from tests.factories import PASSWORD, post, signed_in

pytestmark = pytest.mark.django_db
FLAC = simulate(Finding.WHEEZES, 1, clarity=1).sound.encode("FLAC")


@pytest.fixture
def send(learner, client, settings, tmp_path, django_capture_on_commit_callbacks):
    settings.MEDIA_ROOT = tmp_path
    client.force_login(learner)

    def upload(content, path="/api/v1/uploads/"):
        with django_capture_on_commit_callbacks(execute=True):
            return client.post(path, {"file": SimpleUploadedFile("bed 4.wav", content)})

    return upload


def files(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_an_upload_gets_its_pictures_and_prediction_and_stays_private(send, client, outsider, educator):
    path = f"/api/v1/uploads/{send(FLAC).json()['id']}/"
    sound = client.get(path).json()["sound"]
    assert (sound["prediction"]["label"], len(sound["prediction"]["timeline"]["wheezes"])) == ("wheezes", 100)
    page = f"/recordings/{Upload.objects.get().pk}/"
    assert "not a medical device" in client.get(page).text
    for address in (path, sound["audio"], sound["spectrogram"], page):
        assert [one.get(address).status_code for one in (client, signed_in(outsider), signed_in(educator))] == [
            200,
            404,
            404,
        ]
    assert not Upload.objects.get().original


def test_a_bad_file_is_explained_and_not_kept(send, client, tmp_path):
    assert "cut off" in client.get(send(FLAC[:9000], "/recordings/").url).text
    assert "The file is empty" in send(b"", "/recordings/").text
    assert "The file is empty" in send(b"").json()["message"]
    assert not files(tmp_path)


def test_there_is_a_limit(send, monkeypatch):
    monkeypatch.setattr(receiving, "MAX_PER_USER", 0)
    assert send(FLAC).json()["code"] == "too_many_uploads"


def test_deleting_the_account_leaves_no_file(send, client, tmp_path, django_capture_on_commit_callbacks):
    send(FLAC)
    assert len(files(tmp_path)) == 3
    with django_capture_on_commit_callbacks(execute=True):
        client.post("/account/delete/", {"password": PASSWORD})
    assert not files(tmp_path)
    assert not Prediction.objects.exists()


def test_a_guest_must_sign_up_first(library, client):
    post(client, "attempts/", {"level": "student"})
    assert client.post("/api/v1/uploads/", {"file": SimpleUploadedFile("a.wav", FLAC)}).status_code == 403
