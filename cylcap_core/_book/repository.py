"""The book's public address, if it has one: how a notebook installs the library, and opens."""

import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from cylcap_core._book import sources, wheel
from cylcap_core._book.sources import BookError

NOTEBOOK_BRANCH = "notebooks"
"""Where the workflow puts the notebooks that install the library. Colab opens only GitHub's."""

# The address goes into pages and into code, so nothing else may.
_ADDRESS = re.compile(r"https://[a-z0-9.-]+(:\d+)?(/[\w.-]+){2,}", re.ASCII | re.IGNORECASE)
_BRANCH = re.compile(r"\w[\w./-]*", re.ASCII)
_NEEDS = ["numpy>=2.0", "scipy>=1.15", "matplotlib>=3.10", "mpmath", "ipywidgets", "openpyxl"]
_NEEDS += ["charset-normalizer", "defusedxml"]

_SETUP = """\
# Set-up: install cylcap if it is missing, as it is on Colab.
def _install_cylcap():
    import importlib.util
    import os
    import subprocess
    import sys

    if importlib.util.find_spec("cylcap_core") is not None:
        return
    wheel = {wheel!r}
    source = wheel if os.path.exists(wheel) else {source!r}
    if source is None:
        raise ModuleNotFoundError(
            f"This notebook needs cylcap. Download {{wheel}} from the book's preface, put it "
            "beside this notebook (on Colab, upload it under Files), and run all the cells again."
        )
    install = [sys.executable, "-m", "pip", "install", "--quiet"]
    subprocess.check_call([*install, *{needs!r}])
    subprocess.check_call([*install, "--no-deps", source])
    importlib.invalidate_caches()


_install_cylcap()"""


class Repository(NamedTuple):
    """A git repository on the web that holds the book and the library."""

    url: str
    branch: str

    def launchers(self, notebook: str) -> dict[str, str]:
        """Return, by service, the address that opens a notebook such as notebooks/a.ipynb."""
        copy = quote(f"lab/tree/cylcap-notebooks/{notebook}", safe="")
        branch = quote(self.branch, safe="")
        name = self.url.removeprefix("https://github.com/")
        if name == self.url:
            spec = f"git/{quote(self.url, safe='')}/{branch}"
            return {"Binder": f"https://mybinder.org/v2/{spec}?urlpath={copy}"}
        path = f"{name}/blob/{NOTEBOOK_BRANCH}/{quote(notebook)}"
        return {
            "Colab": f"https://colab.research.google.com/github/{path}",
            "Binder": f"https://mybinder.org/v2/gh/{name}/{branch}?urlpath={copy}",
        }


def configured(source: Path, address: str | None = None) -> Repository | None:
    """Return the repository at `address`, or else the one that ``_config.yml`` names, if any."""
    settings = sources.settings(source).get("repository") or {}
    if not isinstance(settings, dict):
        raise BookError("_config.yml cannot be read: 'repository' must hold a 'url'")
    url, branch = str(address or settings.get("url") or ""), str(settings.get("branch", "main"))
    if not url:
        return None
    url = url.rstrip("/").removesuffix(".git")
    if not _ADDRESS.fullmatch(url):
        raise BookError(f"the repository must be given as https://host/owner/name, not {url!r}")
    if not _BRANCH.fullmatch(branch):
        raise BookError(f"the repository's branch must be a plain name, not {branch!r}")
    return Repository(url, branch)


def setup_code(repository: Repository | None) -> str:
    """Return a notebook's set-up cell: it installs the library, or says where to get it."""
    source = f"git+{repository.url}@{repository.branch}" if repository else None
    return _SETUP.format(wheel=wheel.NAME, needs=_NEEDS, source=source)
