"""Writing files so that a failure leaves the old ones as they were, and nobody else's save is lost."""

import errno
import hashlib
import os
import shutil
import signal
import threading
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path

from xlcge.errors import InputError, SavedElsewhere
from xlcge.files.locks import holder_of, taking_turns

_LONGEST_NAME = 255  # bytes

_FULL = "the disk is full. Make room on it, or save on another disk."
_CAUSES = {
    errno.ELOOP: "this is a link that leads round in a circle. Name the file itself.",
    errno.ENAMETOOLONG: "this name is too long. Use a shorter one.",
    errno.ENOTDIR: "a part of this name is a file, not a folder. Check the name.",
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EFBIG: "the file would be larger than this disk or account allows. Save it on another disk.",
    errno.EROFS: "this disk is read-only. Save on another disk.",
}


def file_error(error: OSError, path: str | Path | None, otherwise: str) -> InputError:
    """The system's refusal in plain words. `otherwise` is for other causes, and has {} for the system's own."""
    problem = _CAUSES.get(error.errno or 0) or otherwise.format(error.strerror or error)
    return InputError(problem, None if path is None else str(path))


def require_usable_name(path: Path) -> None:
    """Refuse a name that no file could have. There need be no such file yet."""
    try:
        path.stat()
    except FileNotFoundError:
        pass
    except OSError as error:
        raise file_error(error, path, "this name cannot be used ({}). Check it.") from None


def require_writable(path: Path) -> None:
    require_usable_name(path)
    target = path.resolve()
    if target.is_dir():
        raise InputError("this is a folder. Give the name of a file.", str(path))
    if target.exists() and not target.is_file():
        raise InputError("this is a device or a pipe. Give the name of a file.", str(path))
    if not target.parent.is_dir():
        folder = target.parent if path.is_symlink() else path.parent
        raise InputError(f"there is no folder {folder}. Create it, or choose another.", str(path))
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError("the file is read-only. Make it writable, or save under another name.", str(path))
    if not os.access(target.parent, os.W_OK):
        raise InputError("its folder is read-only. Save in another folder.", str(path))


def make_folder(path: Path) -> None:
    require_usable_name(path)
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise file_error(error, path, "this cannot be used as a folder ({}). Choose another.") from None


def unused_path(path: Path, taken: Container[str] = ()) -> Path:
    """The path, or else with -2, -3 and so on after its stem. `taken` holds other names to avoid, in lower case."""
    paths = (_with_ending(path, f"-{n}" if n > 1 else "") for n in count(1))
    return next(each for each in paths if not os.path.lexists(each) and each.name.lower() not in taken)


def _with_ending(path: Path, ending: str) -> Path:
    stem = path.stem
    while stem and len(os.fsencode(stem + ending + path.suffix)) > _LONGEST_NAME:
        stem = stem[:-1]
    return path.with_name(stem + ending + path.suffix)


def refuse_to_replace(path: Path) -> None:
    require_usable_name(path)
    if path.exists():
        raise InputError(
            "this file exists already. Choose another name, or add --force to replace it.", str(path)
        )


class Watch:
    """What a file was like when work on it began. `held` is its contents, if those have been read already."""

    def __init__(self, path: Path, held: bytes | None = None) -> None:
        self.path, self.target = path, Path(os.path.realpath(path))
        self.digest = _digest(self.target) if held is None else hashlib.sha256(held).digest()
        self._was_open = holder_of(path) is not None

    def event(self) -> str | None:
        """What has happened to the file since then that forbids replacing it, if anything."""
        if _digest(self.target) not in (self.digest, None):
            return "was changed by another program"
        if not self._was_open and (holder := holder_of(self.path)):
            return f"was opened in {holder.program}"
        return None


def _digest(path: Path) -> bytes | None:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").digest()
    return None


class _Save:
    """Files that are written as drafts, and then take their places together. Both tables are by real path."""

    def __init__(self) -> None:
        self.watches: dict[Path, Watch] = {}
        self.drafts: dict[Path, tuple[Path, Path]] = {}  # the name that the user knows, and the draft

    def finish(self) -> None:
        digests = {target: _digest(draft) for target, (_, draft) in self.drafts.items()}
        with taking_turns({target.parent for target in self.drafts}), _uninterrupted():
            watches = [watch for target, watch in self.watches.items() if target in self.drafts]
            events = {watch.target: event for watch in watches if (event := watch.event())}
            # A file that nobody watched, such as a table beside a workbook, belongs with the one that changed.
            beside = [each for each in self.drafts if events and each not in self.watches and each.exists()]
            moved = self._place({*events, *beside})
        for watch in watches:
            if watch.target not in moved:
                watch.digest = digests[watch.target]
        if events:
            raise self._saved_elsewhere(events, moved)

    def _place(self, spared: set[Path]) -> dict[Path, Path]:
        """Put each draft in its place, or beside it if it is to be spared. Returns where those went."""
        moved, made = {}, []
        taken = {target.name.lower() for target in self.drafts}
        try:
            for target, (path, draft) in self.drafts.items():
                if target in spared:
                    moved[target] = unused_path(_with_ending(target, "-xlcge"), taken)
                place = moved.get(target, target)
                if not place.exists():
                    made.append(place)
                with _writing(path):
                    draft.replace(place)
        except BaseException:
            for place in made:
                _remove(place)
            raise
        return moved

    def _saved_elsewhere(self, events: dict[Path, str], moved: dict[Path, Path]) -> SavedElsewhere:
        def shown(target: Path) -> Path:
            path = self.drafts[target][0]
            return moved[target] if path.is_symlink() else path.with_name(moved[target].name)

        first, *others = dict.fromkeys([*events, *moved])
        sentences = [
            f"this file {events[first]} while xlcge was working, so xlcge has left it alone.",
            f"The result is saved as {shown(first)}.",
            *(f"What was meant for {self.drafts[each][0]} is in {shown(each)}." for each in others),
            "Keep the one that you want, or run xlcge again.",
        ]
        return SavedElsewhere(" ".join(sentences), str(self.drafts[first][0]))


_SAVE: ContextVar[_Save | None] = ContextVar("save", default=None)


@contextmanager
def saving_together(watches: Iterable[Watch] = ()) -> Iterator[_Save]:
    """Hold back every file that the block writes, until the outermost such block has ended without an error.

    A watched file that has changed by then is left alone: its draft gets another name, and `SavedElsewhere`
    says which.
    """
    outer = _SAVE.get()
    save = outer or _Save()
    save.watches = {watch.target: watch for watch in watches} | save.watches
    if outer:
        yield outer
        return
    token = _SAVE.set(save)
    try:
        yield save
        save.finish()
    finally:
        _SAVE.reset(token)
        for _, draft in save.drafts.values():
            _remove(draft)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file for the block to write, which is to take the place of `path`."""
    require_writable(path)
    target = path.resolve()
    draft = target.with_name(f".xlcge-{os.urandom(6).hex()}.tmp")
    with saving_together() as save:
        try:
            with _writing(path):
                yield draft
                with draft.open("rb+") as file:  # a disk may not say until now that it is full
                    os.fsync(file.fileno())
                if target.exists():
                    shutil.copymode(target, draft)
        except BaseException:
            _remove(draft)
            raise
        if target in save.drafts:
            _remove(save.drafts.pop(target)[1])
        save.drafts[target] = path, draft


def write_file(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        otherwise = "the file could not be written ({}). If it is open in Excel, close it and try again."
        raise file_error(error, path, otherwise) from error


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl+C, which must not stop a save between one of its files and the next."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def documents_folder() -> Path:
    return Path.home() / "Documents" if (Path.home() / "Documents").is_dir() else Path.home()
