"""A job on disk: a folder with job.toml and runs/, or a lone TOML file."""

import shutil
import tomllib
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Self

from workflow import documents
from workflow.checking import Place, edit, make_job, tables_of
from workflow.errors import FieldError, JobError, SaveError
from workflow.job import Job
from workflow.places import unused

if TYPE_CHECKING:
    from filelock import BaseFileLock

JOB_FILE = "job.toml"


def job_file(path: Path | str) -> Path:
    """The TOML file of a job given by that file or by its folder."""
    path = Path(path)
    if path.is_dir():
        found = [each for each in path.glob("*") if each.name.lower() == JOB_FILE]
        if not found:
            raise JobError(f"{path}: this folder has no {JOB_FILE}. Name a job's folder or its TOML file.")
        return found[0]
    return path


def load_job(path: Path | str) -> Job:
    """Read a job from its folder or its TOML file. Raises JobError."""
    return _load(job_file(path))[1]


def recording_path(folder: Path, recording: str) -> Path:
    """Either kind of slash will do, so that a job can move between Windows and other systems."""
    return folder / PureWindowsPath(recording).as_posix()


class JobStore:
    """A job that is open for change. It holds a lock, so that two copies of the program cannot spoil it."""

    def __init__(self, path: Path, job: Job) -> None:
        self.path, self.job = path, job
        self._saved = job
        self._harmless: Job | None = None
        self._lock: BaseFileLock | None = None

    @classmethod
    def open(cls, path: Path | str) -> Self:
        store = cls(job_file(path), load_job(path))
        with suppress(SaveError):  # a job on a read-only drive can still be looked at
            store._take_lock()
        return store

    @classmethod
    def create(cls, path: Path, job: Job) -> Self:
        """Start a job in a folder, or in a file ending in .toml. Neither may hold one already."""
        file = path if path.suffix.lower() == ".toml" else path / JOB_FILE
        store = cls(file, job)
        try:
            if file.exists():
                raise SaveError(f"{path}: there is a job here already. Choose another folder.")
            file.parent.mkdir(parents=True, exist_ok=True)
            store._take_lock()
            documents.write(file, _text_for(job, "", None))
        except OSError as error:
            raise documents.cannot_save(path, error) from None
        except SaveError:
            store.close()
            raise
        return store

    @property
    def folder(self) -> Path:
        return self.path.parent

    @property
    def unsaved(self) -> bool:
        return self.job not in (self._saved, self._harmless)

    def hold(self, job: Job) -> None:
        """Work on with a job that follows from the stored one, and so is no loss if it is never saved."""
        self.job = self._harmless = job

    def save(self, job: Job) -> None:
        """After a SaveError, `job` is still held here, for another try or for `save_as`."""
        self.job = job
        if job == self._saved:
            return
        try:
            self._take_lock()
            text, on_disk = _load(self.path)
        except JobError as error:
            raise SaveError(str(error)) from None
        if on_disk != self._saved:
            raise SaveError(
                f"{self.path} was changed by another program while it was open here. "
                "Save to another folder to keep both."
            )
        documents.write(self.path, _text_for(job, text, on_disk))
        self._saved, self._harmless = job, None

    def save_as(self, folder: Path) -> None:
        """Go on in another folder, with a copy of every recording. The old one stays as it is."""
        if (folder / JOB_FILE).exists():
            raise SaveError(f"{folder}: there is a job here already. Choose another folder.")
        try:
            text, old = _load(self.path)
        except JobError:
            text, old = "", None
        moved = JobStore(folder / JOB_FILE, self.job)
        changes: dict[Place, object] = {}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            moved._take_lock()
            for index, run in enumerate(self.job.runs):
                if run.recording and (source := recording_path(self.folder, run.recording)).is_file():
                    changes["runs", index, "recording"] = moved.adopt(source, f"{index + 1:02d}")
            if (sweep := self.job.acquisition.sweep) and (
                source := recording_path(self.folder, sweep)
            ).is_file():
                changes["acquisition", "sweep"] = moved.adopt(source, "sweep")
            job = edit(self.job, changes)
            documents.write(moved.path, _text_for(job, text, old))
        except (OSError, JobError) as error:
            moved.close()
            raise documents.cannot_save(folder, error) if isinstance(error, OSError) else error from None
        self.close()
        self.path, self.job, self._saved, self._lock = moved.path, job, job, moved._lock

    def new_recording(self, stem: str | None = None, suffix: str = ".tdms") -> Path:
        """A free name in runs/; by default, for the next run's samples."""
        runs = self.folder / "runs"
        try:
            runs.mkdir(exist_ok=True)
        except OSError as error:
            raise documents.cannot_save(runs, error) from None
        return unused(runs / f"{stem or f'{len(self.job.runs) + 1:02d}'}{suffix}")

    def adopt(self, recording: Path, stem: str | None = None) -> str:
        """The name under which the job keeps a recording. One from outside the folder is copied in."""
        if not recording.resolve().is_relative_to(self.folder.resolve()):
            copy = self.new_recording(stem, recording.suffix.lower())
            try:
                shutil.copyfile(recording, copy)
            except OSError as error:
                copy.unlink(missing_ok=True)
                raise documents.cannot_save(copy, error) from None
            recording = copy
        return recording.resolve().relative_to(self.folder.resolve()).as_posix()

    def unclaimed(self) -> list[Path]:
        """Recordings of the run now due that the job never took in, as when the laptop died."""
        claimed = {recording_path(self.folder, run.recording) for run in self.job.runs if run.recording}
        return sorted(set((self.folder / "runs").glob(f"{len(self.job.runs) + 1:02d}*.tdms")) - claimed)

    def close(self) -> None:
        if self._lock:
            self._lock.release()
            self._lock = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _take_lock(self) -> None:
        from filelock import FileLock, Timeout

        if self._lock:
            return
        lock = FileLock(self.path.with_name(f".{self.path.name}.lock"), blocking=False, thread_local=False)
        try:
            lock.acquire()
        except Timeout:
            raise JobError(f"{self.path} is open in another heavyspot. Close that one first.") from None
        except OSError as error:
            raise documents.cannot_save(self.path, error) from None
        self._lock = lock


def _load(file: Path) -> tuple[str, Job]:
    text, tables = documents.read(file)
    try:
        return text, make_job(tables)
    except FieldError as error:
        raise JobError(f"{file}: {error}") from None


def _text_for(job: Job, text: str, old: Job | None) -> str:
    """The file's text, changed to mean `job`. It is read back first: a run is worth more than a comment."""
    with suppress(Exception):
        changed = documents.rewritten(text, tables_of(old) if old else {}, tables_of(job))
        back = make_job(tomllib.loads(changed))
        if back == job and (*back.planes, *back.sensors) == (*job.planes, *job.sensors):
            return changed
    comments = "".join(f"{line.strip()}\n" for line in text.splitlines() if line.lstrip().startswith("#"))
    return comments + documents.rewritten("", {}, tables_of(job))
