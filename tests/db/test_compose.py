import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

pytestmark = pytest.mark.skipif(not shutil.which("docker-compose"), reason="needs docker-compose")
ROOT = Path(__file__).parents[2]


def config(folder, **environment):
    """In a folder of its own, away from any .env of the developer's."""
    shutil.copy(ROOT / "docker-compose.yml", folder)
    return subprocess.run(
        ["docker-compose", "config"],
        cwd=folder,
        env={"PATH": os.environ["PATH"], **environment},
        capture_output=True,
        text=True,
        check=False,
    )


def test_there_is_no_default_password(tmp_path):
    refused = config(tmp_path)
    assert refused.returncode != 0
    assert "CATCHGRID_DB_PASSWORD" in refused.stderr


def test_the_server_is_on_loopback_with_a_health_check_a_volume_and_an_inbox(tmp_path):
    services = yaml.safe_load(config(tmp_path, CATCHGRID_DB_PASSWORD="chosen").stdout)["services"]
    assert [port.startswith("127.0.0.1:") for port in services["db"]["ports"]] == [True]
    assert "pg_isready" in services["db"]["healthcheck"]["test"]
    assert services["db"]["volumes"][0].startswith("database:")
    assert "ports" not in services["app"]
    assert any(volume.endswith(":/inbox:ro") for volume in services["app"]["volumes"])
    assert any(volume.startswith("home:/home/catchgrid") for volume in services["app"]["volumes"])


def test_the_app_can_back_up_the_server():
    server = re.search(r"image: postgis/postgis:(\d+)-", (ROOT / "docker-compose.yml").read_text())
    assert f"FROM postgres:{server[1]}-" in (ROOT / "docker" / "Dockerfile").read_text()
