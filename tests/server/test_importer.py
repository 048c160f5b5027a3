"""What a killed load leaves behind."""

import subprocess
import sys

import psutil
import pytest

from graphinf.server import importer, java


@pytest.mark.parametrize("is_the_importer", [True, False])
def test_only_the_folders_own_importer_is_ended(tmp_path, is_the_importer):
    staging = tmp_path / "import-1"
    staging.mkdir()
    argument = java.class_path_argument(staging if is_the_importer else tmp_path / "import-12")
    waiting = [sys.executable, "-c", "print(flush=True); input()", argument]
    with subprocess.Popen(waiting, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        (staging / "pid").write_text(str(child.pid))
        importer.remove_abandoned(tmp_path)
        survived = psutil.pid_exists(child.pid)
        child.kill()
    assert (survived, staging.exists()) == (not is_the_importer, False)
