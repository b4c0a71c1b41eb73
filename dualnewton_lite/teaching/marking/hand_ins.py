"""The files that a class hands in, as a folder or as the ZIP that Moodle or Canvas makes of them."""

import re
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile

from ...support.resources import folder as our_folder
from ..editions import parse_notebook
from ..lab import EARLIER

MOST_ZIP_BYTES, MOST_ZIP_ENTRIES = 1_000_000_000, 10_000
MOST_BYTES_BESIDE = 20_000_000  # of the files that a notebook may need from its own folder
NOTEBOOK = re.compile(r"\.ipynb(\.json|\.txt)?$", re.IGNORECASE)  # a browser may add an ending
LITTER = re.compile(r"(^|/)(__MACOSX|__pycache__|\.ipynb_checkpoints|\.DS_Store|\.git|\._[^/]*)(/|$)")
PREFIXES = {
    "Moodle": re.compile(r"([^/]*)_(\d+)_assignsubmission_[a-z]+_?"),
    "Canvas": re.compile(r"([^/]+?)(?:_(?:LATE|late))?_(\d+)_(?:\d+_|(?=(?:text|link)\.html))"),
}


class Sender(NamedTuple):
    platform: str
    name: str
    id: str
    prefix: str


def sender_of(file: str) -> Sender | None:
    """Who handed in a file, by what a platform has put before its name."""
    found = ((platform, pattern.search(file)) for platform, pattern in PREFIXES.items())
    return next((Sender(platform, each[1], each[2], each[0]) for platform, each in found if each), None)


def unpack(archive: Path, scratch: Path) -> dict[str, str]:
    """Write a ZIP's files into the scratch folder, and nowhere else. Return those left out, with the reasons."""
    too_much = ValueError(
        f"{archive} is past the limit for a ZIP, of {MOST_ZIP_ENTRIES:,} entries and {MOST_ZIP_BYTES:,} bytes unpacked"
    )
    with archive.open("rb") as file:  # the count stands at the end, and spares us reading a list of millions
        file.seek(max(0, archive.stat().st_size - 2**16 - 22))
        _, has_end, end = file.read().rpartition(b"PK\x05\x06")
    if archive.stat().st_size > MOST_ZIP_BYTES or (has_end and int.from_bytes(end[6:8], "little") > MOST_ZIP_ENTRIES):
        raise too_much
    try:
        opened = ZipFile(archive)
    except (BadZipFile, NotImplementedError, UnicodeError):
        raise ValueError(f"{archive} is not a folder or a whole ZIP; if it was cut short, download it again") from None
    left_out = {}
    with opened:
        entries = opened.infolist()
        if len(entries) > MOST_ZIP_ENTRIES or sum(entry.file_size for entry in entries) > MOST_ZIP_BYTES:
            raise too_much
        for entry in entries:
            name = entry.filename.replace("\\", "/")
            with suppress(UnicodeError):  # many programs write UTF-8, and do not say so
                name = name if entry.flag_bits & 0x800 else name.encode("cp437").decode()
            if name.endswith("/") or LITTER.search(name):
                continue
            try:
                if not (target := (scratch / name).resolve()).is_relative_to(scratch.resolve()):
                    raise ValueError("its path leads out of the ZIP")
                while target.exists():
                    target = target.with_stem(f"{target.stem} again")
                with opened.open(entry) as content:
                    data = content.read(entry.file_size)  # so no more than it declared
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(data)
            except Exception as error:  # a damaged entry fails in many ways, and the others are still marked
                why = "it has a password" if entry.flag_bits & 1 else getattr(error, "strerror", None) or error
                left_out[name] = f"not unpacked: {why}"
    return left_out


def sort_files(folder: Path) -> tuple[dict[str, Path], dict[str, str]]:
    """The notebooks, whatever they are called, by their place in the folder; and why each other file is not marked."""
    if not folder.is_dir():
        raise NotADirectoryError(f"{folder} is not a folder")
    notebooks, others = {}, {}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder).as_posix()
        if path.is_dir() or LITTER.search(name):
            continue
        if any(part.startswith((".", EARLIER)) for part in name.split("/")):
            others[name] = "hidden, or set aside by an update"
        elif NOTEBOOK.search(name) or _is_notebook(path):
            notebooks[name] = path
        else:
            others[name] = "not a notebook"
    return notebooks, others


def _is_notebook(path: Path) -> bool:
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return b"{" in file.read(16) and bool(parse_notebook(path.read_bytes())[0])
    return False


def furnish(work: Path, notebook: Path, code: str) -> None:
    """Copy in the course's templates, the student's files beside the notebook, and the folders that its code names."""
    shutil.copytree(our_folder("notebooks") / "templates", work / "templates", copy_function=shutil.copyfile)
    own, files = sender_of(notebook.name), dict[str, Path]()
    for path in sorted(notebook.parent.iterdir()):
        name = path.name
        if own and (sender := sender_of(name)):  # the whole class shares this folder
            if sender.id != own.id:
                continue
            name = name.removeprefix(sender.prefix)
            files.setdefault(re.sub(r"-\d+(?=\.\w+$)", "", name), path)  # Canvas numbers a second upload
        if not path.is_dir():
            files[name] = path
        elif re.search(rf"""(["'/]|from |import ){re.escape(name)}\b""", code):
            files |= {f"{name}/{inner.relative_to(path).as_posix()}": inner for inner in sorted(path.rglob("*"))}
    # An upload loses its folders, so data/rise.txt may have come as rise.txt.
    for folders, name in re.findall(r"""["'](?:\./)?((?:\w[\w -]*/)+)([^"'/\n]+)["']""", code):
        if name in files:
            files.setdefault(folders + name, files[name])
    room = MOST_BYTES_BESIDE
    for name, path in sorted(files.items(), key=lambda item: Path(item[0]).name not in code):
        with suppress(OSError):
            if path.is_file() and not NOTEBOOK.search(name) and path.stat().st_size <= room:
                room -= path.stat().st_size
                (work / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, work / name)
