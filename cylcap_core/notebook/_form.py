"""A form that runs ``cylcap fit`` on a student's table, and remembers it."""

import argparse
import base64
import html
import itertools
import json
import shlex
import subprocess
import sys
import tempfile
import uuid
from pathlib import Path, PureWindowsPath
from typing import Any

import ipywidgets as widgets

from cylcap_core import _outputs, _widgets
from cylcap_core._files import write_whole
from cylcap_core._outputs import NOTHING, Output

_SAVED = "cylcap-form.json"
_EXAMPLE = "gap (mm),C (pF)\n1,70.2\n2,39.9\n3,29.0\n5,20.1\n10,13.1\n20,9.5"
_TABLE, _FILE = "a pasted table", "a file"
_ALT = "The readings and the fitted curve, above the residuals."
_LIMIT = (
    "Some Jupyter servers drop an upload of more than 10 MB. If nothing happens, put the file "
    "beside this notebook, and type its name here."
)


def fit_form(options: str = "--radius 5cm") -> None:
    """Show a form that runs ``cylcap fit``, starting with these options and a small table.

    What is typed is kept in ``cylcap-form.json`` beside the notebook, and so is an uploaded file.
    The table, the report and the plot are ordinary outputs, which an export keeps.
    """
    state = {"source": _TABLE, "table": _EXAMPLE, "file": "", "options": options}
    if _outputs.building():
        report, picture = _fit(Path.cwd(), **state)
        note = "<p>The form needs a running notebook. It starts like this.</p>"
        _outputs.publish(_shown(report, picture), f"{note}<pre>{html.escape(report)}</pre>")
    else:
        _outputs.publish(_Form(Path.cwd(), state | _saved(Path.cwd() / _SAVED, state)).outputs())


def _saved(path: Path, fields: dict[str, str]) -> dict[str, str]:
    if not path.exists():
        return {}
    try:
        saved = json.loads(path.read_text("utf-8"))
        if saved["source"] in (_TABLE, _FILE) and all(type(saved[key]) is str for key in fields):
            return {key: saved[key] for key in fields}
    except (ValueError, LookupError, TypeError):
        pass
    raise ValueError(f"{path.name}, beside this notebook, is damaged: mend it or move it away.")


def _fit(folder: Path, source: str, table: str, file: str, options: str) -> tuple[str, bytes]:
    """Return the command with what it prints, and its picture if it drew one."""
    if source == _FILE and not file.strip():
        return "Upload a file, or type its name.", b""
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    parser.add_argument("--plot")
    try:
        words = shlex.split(options)
        own_plot = parser.parse_known_args(words)[0].plot
    except (ValueError, argparse.ArgumentError) as error:
        return f"The options cannot be read: {error}", b""
    name = "-" if source == _TABLE else f"./{file}" if file.startswith("-") else file.strip()

    def run(*more: str) -> subprocess.CompletedProcess[bytes]:
        command = [sys.executable, "-P", "-X", "utf8", "-m", "cylcap_core", "fit", name, *words]
        return subprocess.run(
            [*command, *more], cwd=folder, input=table.encode(), capture_output=True
        )

    with tempfile.TemporaryDirectory() as scratch:
        png = Path(scratch) / "fit.png"
        done = run("--plot", str(png))
        picture = png.read_bytes() if png.exists() else b""
    if own_plot:  # it may be of a kind that a notebook cannot show
        done = run()
    printed = (done.stderr if done.returncode else done.stdout).decode(errors="replace")
    report = f"cylcap fit {shlex.join([name, *words])}\n\n{printed.replace(str(png), 'this page')}"
    return f"{table.rstrip()}\n\n{report}" if source == _TABLE else report, picture


def _shown(report: str, png: bytes) -> list[Output]:
    picture = _outputs.picture(base64.b64encode(png).decode(), _ALT, "The fit.")
    return [Output({"text/plain": report}), picture if png else Output(NOTHING)]


def _keep(folder: Path, name: str, content: bytes) -> str:
    """Save an upload under its own name, or with a number if another file has that."""
    given = Path(PureWindowsPath(name).name or "upload")
    names = (f"{given.stem}-{number}{given.suffix}" for number in itertools.count(2))
    for path in (folder / name for name in itertools.chain([given.name], names)):
        if not path.exists():
            write_whole(path, content)
        if path.is_file() and path.read_bytes() == content:
            break
    return path.name


class _Form:
    """The widgets. Only the source that will be fitted is on show."""

    def __init__(self, folder: Path, state: dict[str, str]) -> None:
        self._folder, self._key = folder, uuid.uuid4().hex
        wide = {"width": "95%"}
        self.fields = {
            "source": widgets.ToggleButtons(
                options=[_TABLE, _FILE], value=state["source"], description="readings"
            ),
            "table": widgets.Textarea(state["table"], description="table", rows=8, layout=wide),
            "file": widgets.Text(state["file"], description="file", layout=wide),
            "options": widgets.Text(state["options"], description="options", layout=wide),
        }
        self.upload = widgets.FileUpload(description="Upload")
        self.button = widgets.Button(description="Fit", button_style="primary")
        self.status = widgets.HTML()
        for field in self.fields.values():
            field.observe(self._save, "value")
        self.upload.observe(self._take, "value")
        self.button.on_click(self._refit)
        buttons = widgets.HBox([self.upload, self.button])
        hint = widgets.HTML(f"<small>{_LIMIT}</small>")
        self.box = widgets.VBox([*self.fields.values(), buttons, hint, self.status])
        self._arrange()

    def outputs(self) -> list[Output]:
        return [*_widgets.outputs(self.box), *self._results()]

    def _state(self) -> dict[str, str]:
        return {name: field.value for name, field in self.fields.items()}

    def _results(self) -> list[Output]:
        return _outputs.replaceable(_shown(*_fit(self._folder, **self._state())), self._key)

    def _arrange(self) -> None:
        for name, source in (("table", _TABLE), ("file", _FILE)):
            chosen = self.fields["source"].value == source
            self.fields[name].layout.display = None if chosen else "none"

    def _save(self, _: object) -> None:
        self._arrange()
        self.status.value = "Press Fit to bring the report below up to date."
        try:
            write_whole(self._folder / _SAVED, json.dumps(self._state(), indent=1).encode())
        except (OSError, ValueError) as error:
            self.status.value = html.escape(f"What you type cannot be kept: {error}")

    def _take(self, change: Any) -> None:
        files = change["new"]
        if isinstance(files, dict):  # as ipywidgets 7 gives them
            files = [{"name": name, **file} for name, file in files.items()]
        if not files:
            return
        # Empty the button, or it would ignore the same file if that were uploaded again.
        self.upload.set_trait("value", type(change["new"])())
        try:
            name = _keep(self._folder, files[-1]["name"], bytes(files[-1]["content"]))
        except (OSError, ValueError) as error:
            self.status.value = html.escape(f"The upload cannot be kept: {error}")
            return
        self.fields["file"].value, self.fields["source"].value = name, _FILE
        self._refit(None)

    def _refit(self, _: object) -> None:
        self.status.value = "Fitting …"
        for output in self._results():
            output.publish(update=True)
        self.status.value = ""
