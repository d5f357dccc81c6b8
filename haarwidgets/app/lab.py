"""`haarwidgets lab`: the user's own copy of the course, in JupyterLab."""

import shutil
from pathlib import Path

from haarwidgets.errors import HaarError

_HERE = Path(__file__).parent


def copy_course(folder: Path) -> list[Path]:
    """Copy the course's files that `folder` lacks, and return them. No file is ever overwritten."""
    # A wheel holds the notebooks inside the package, and a checkout beside it.
    source = _HERE / "course" if (_HERE / "course").is_dir() else _HERE.parent.parent / "notebooks"
    copied = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path in sorted(source.rglob("*")):
            relative = path.relative_to(source)
            target = folder / relative
            hidden = any(part.startswith((".", "__")) for part in relative.parts)
            if path.is_file() and not hidden and not target.exists() and not target.is_symlink():
                target.parent.mkdir(parents=True, exist_ok=True)
                copied.append(shutil.copyfile(path, target))
    except OSError as error:
        raise HaarError(
            f"The course cannot be copied to {folder}: {error.strerror}. Name a folder that you can write to."
        ) from None
    return copied


def open_course(folder: Path, port: int | None, open_browser: bool) -> None:
    """Bring `folder` up to the whole course, and run JupyterLab there until it is stopped."""
    from jupyterlab.labapp import LabApp

    folder = folder.expanduser().resolve()
    copied = copy_course(folder)
    print(f"The course is in {folder} (new files: {len(copied)}; your own are kept as they are).", flush=True)
    # Jupyter refuses root unless told, and root is the only user in many containers.
    arguments = [f"--ServerApp.root_dir={folder}", "--allow-root"]
    if port is not None:
        arguments.append(f"--port={port}")
    if not open_browser:
        arguments.append("--no-browser")
    LabApp.launch_instance(arguments)
