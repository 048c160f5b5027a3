"""Run docs/tutorial.md on a new local Neo4j, and write its outputs, its pictures and examples/tutorial.ipynb.

python -m scripts.write_tutorial
"""

import contextlib
import io
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "tutorial.md"
NOTEBOOK = ROOT / "examples" / "tutorial.ipynb"
_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n", re.M | re.S)
_WIDTH = 100
_FOLLOWING = "Following the database"
# Where the page's prose says this, the reader stops the command that follows the database.
_STOP = "stop the job with Ctrl-C"
_IN_NOTEBOOK = {
    r" The\nsame steps are a notebook.*": "",
    r"\nType the Python into.*": "",
    r" Those notes are left out here\.": "",
    r" Save this as `cooks.toml`.*": "",
    "in the second terminal": "in the background",
    _STOP: "stop the job",
    r"(?=cooks\.clean\(\))": "job.terminate()\njob.wait()\n",
}
_IN_BACKGROUND = """\
import subprocess
import sys

command = [sys.executable, {}]
job = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
for line in job.stdout:
    print(line, end="")
    if line.startswith("{}"):
        break
"""


@contextlib.contextmanager
def _in_second_terminal(command):
    """Run the command until the block ends. SIGTERM stands in for Ctrl-C, which a background process ignores."""
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as job:
        try:
            said = []
            while _FOLLOWING not in (line := job.stderr.readline()):
                if not line:
                    raise RuntimeError(f"The job ended before it followed:\n{''.join(said)}")
                said.append(line)
            yield
            job.terminate()
            _, errors = job.communicate(timeout=60)
            if job.returncode:
                raise RuntimeError(f"The job did not stop cleanly:\n{errors}")
        finally:
            job.kill()


def with_real_outputs(page):
    """Run the blocks in the current folder. Each `text` block gets what the one before it printed."""
    names, printed, second_terminal = {}, io.StringIO(), contextlib.ExitStack()

    def run(block):
        nonlocal printed
        language, code = block.groups()
        if _STOP in page[: block.start()]:
            second_terminal.close()
        if language == "text":
            lines = printed.getvalue().splitlines()
            wrapped = (
                line.rstrip() if len(line) <= _WIDTH else textwrap.fill(line, _WIDTH) for line in lines
            )
            return "```text\n{}\n```\n".format("\n".join(wrapped))
        with contextlib.redirect_stdout(printed := io.StringIO()):
            if language == "python":
                exec(compile(code, PAGE.name, "exec"), names)
            elif language == "toml":
                Path(code.split()[1]).write_text(code, "utf-8")
            elif "--follow" in code:
                second_terminal.enter_context(_in_second_terminal([sys.executable, "-m", *shlex.split(code)]))
            else:
                subprocess.run([sys.executable, "-m", *shlex.split(code)], check=True)
        return block[0]

    with second_terminal:
        return _BLOCK.sub(run, page)


def notebook(page):
    """Return the page as a notebook without outputs, in which results show themselves."""
    page = re.sub(r"^!\[.*\n", "", page, flags=re.M)
    for pattern, replacement in _IN_NOTEBOOK.items():
        page, count = re.subn(pattern, replacement, page)
        if not count:
            raise ValueError(f"The page no longer has {pattern!r}")
    page = re.sub(r"\]\((\S+\.md)\)", r"](../docs/\1)", page)
    first, *rest = _BLOCK.split(page)
    cells = [("markdown", first)]
    for language, code, prose in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        cells += [("code", _as_cell(language, code)), ("markdown", prose)]
    filled = [(kind, text.strip()) for kind, text in cells if text.strip()]
    unrun = {"code": {"execution_count": None, "outputs": []}, "markdown": {}}
    document = {
        "cells": [
            {
                "cell_type": kind,
                "id": f"cell-{at}",
                "metadata": {},
                **unrun[kind],
                "source": text.splitlines(True),
            }
            for at, (kind, text) in enumerate(filled)
        ],
        "metadata": {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python"},
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(document, indent=1, ensure_ascii=False, sort_keys=True) + "\n"


def _as_cell(language, code):
    if language == "toml":
        return f"%%writefile {code.removeprefix('# ')}"
    if language == "sh" and "--follow" in code:
        arguments = json.dumps(["-m", *shlex.split(code)])[1:-1]
        return _IN_BACKGROUND.format(arguments, _FOLLOWING)
    if language == "sh":
        return f"%run -m {code}"
    if language == "text":
        return ""
    code = re.sub(r"\.savefig\(.*\)$", "", code.strip())
    code = re.sub(
        r"print\(loaded.*", "loaded", re.sub(r"for found in networks.*", "networks", code, flags=re.S)
    )
    code = re.sub(r"^print\(\w+\.(seeds|blocked)\)\n", "", code, flags=re.M)
    return re.sub(r"^print\((?!f\")(.*?)(\.verdict)?\)$", r"\1", code, flags=re.M)


def main():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        from graphinf.server.jars import cache_folder
        from graphinf.server.local import LocalServer

        os.environ.pop("NEO4J_URI", None)
        os.environ.update(GRAPHINF_JARS=str(cache_folder()), GRAPHINF_HOME=folder)
        try:
            page = with_real_outputs(PAGE.read_text("utf-8"))
        finally:
            LocalServer().stop()
        for picture in Path().glob("*.png"):
            shutil.copy(picture, PAGE.with_suffix("") / picture.name)
    PAGE.write_text(page, "utf-8")
    NOTEBOOK.write_text(notebook(page), "utf-8")


if __name__ == "__main__":
    main()
