import os
import shutil
import subprocess
import sys
import uuid
from urllib.parse import urlsplit

import pytest

from tests import serving
from tests.conftest import absent


@pytest.fixture
def postgres():
    """The address of a new, empty database."""
    if not (url := os.environ.get("AUSCULT_TEST_POSTGRES")):
        absent("Needs PostgreSQL: set AUSCULT_TEST_POSTGRES to a server where the tests may create databases.")
    import psycopg

    name = f"auscult_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        yield urlsplit(url)._replace(path=f"/{name}").geturl()
        server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def redis(tmp_path):
    """Its address, and a way to start it: each start is a new server that remembers nothing."""
    if not shutil.which("redis-server"):
        absent("Needs redis-server on the PATH.")
    port = serving.free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", tmp_path]
    return f"redis://127.0.0.1:{port}/0", lambda: serving.running(command, port)


@pytest.fixture
def bucket():
    """The variables for an S3 bucket on moto's server, on loopback."""
    import boto3

    port, keys = serving.free_port(), {"aws_access_key_id": "test", "aws_secret_access_key": "test"}
    with serving.running(
        [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", port], port, stderr=subprocess.DEVNULL
    ):
        endpoint = f"http://127.0.0.1:{port}"
        boto3.client("s3", endpoint_url=endpoint, region_name="us-east-1", **keys).create_bucket(Bucket="lungs")
        variables = {
            "AUSCULT_S3_BUCKET": "lungs/media",
            "AWS_ENDPOINT_URL": endpoint,
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        yield variables | {name.upper(): value for name, value in keys.items()}


@pytest.fixture(params=["sqlite", "postgresql"])
def postgres_or_sqlite(request, simulated_data, tmp_path):
    """The variables that put `simulated_data`'s site on each database."""
    if request.param == "sqlite":
        return {}
    variables = {"DATABASE_URL": request.getfixturevalue("postgres")}
    serving.run(simulated_data, "backup", tmp_path / "site.zip").check_returncode()
    serving.run(simulated_data, "restore", tmp_path / "site.zip", **variables).check_returncode()
    return variables
