"""The machine library: each machine's set-up, coefficients and history, so that its next job needs no trial."""

import datetime
import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from filelock import FileLock, Timeout

from balance.scatter import U95_PER_RMS
from workflow import calibration, documents, history, words
from workflow.checking import Place, edit, make_job, require_known, tables_of, validate
from workflow.errors import FieldError, JobError, SaveError
from workflow.job import Job
from workflow.places import data_folder, safe_name
from workflow.schema import FORMAT, JobTables, Size, Table, Text
from workflow.solution import Solution
from workflow.spelling import figures
from workflow.verdict import outcome

# How far a machine's coefficients are taken to move between jobs, and to differ from its twin's: rms shares.
_DRIFT, _TWIN = 0.05, 0.15
_KEPT = (
    "customer",
    "machine",
    "conventions",
    "acquisition",
    "solve",
    "planes",
    "sensors",
    "conditions",
    "box",
    "drill",
)


class Visit(Table):
    date: Text = ""
    job: Text = ""
    technician: Text = ""
    starts: int = 0
    before: Size | None = None
    after: Size | None = None
    """The largest 1X."""
    unit: str = ""
    weights: str = ""
    verdict: str = ""
    key: str = ""
    """Tells one job from another, so that saving it again adds no visit."""

    def __str__(self) -> str:
        levels = " → ".join(figures(level) for level in (self.before, self.after) if level is not None)
        facts = [self.technician, f"{self.starts} starts", f"1X {levels} {self.unit}".strip(), self.verdict]
        return f"{self.date} {self.job}: {', '.join(filter(None, facts))}. Left on: {self.weights}.".strip()


class _File(Table):
    format: int = FORMAT
    name: Text
    setup: JobTables
    history: tuple[Visit, ...] = ()


@dataclass(frozen=True)
class Entry:
    name: str
    setup: Job
    history: tuple[Visit, ...]
    path: Path


def machine_name(job: Job) -> str:
    return job.machine.name or job.title


def entries() -> tuple[list[Entry], list[str]]:
    """The machines by name, and a message for each file that cannot be read."""
    found, problems = [], []
    for path in sorted((data_folder() / "machines").glob("*.toml")):
        try:
            found.append(_read(path)[1])
        except JobError as error:
            problems.append(str(error))
    return sorted(found, key=lambda each: each.name.casefold()), problems


def entry(name: str) -> Entry:
    if _path(name).is_file():
        return _read(_path(name))[1]
    known = {each.name: each for each in entries()[0]}
    if not known:
        raise JobError("The machine library is empty. A machine enters it when a job on it is finished.")
    require_known(name, known, "machine")
    return known[name]


def new_job(machine: Entry, twin: str | None = None) -> Job:
    """A job on this machine, or on its twin of that name, that needs no trial run."""
    setup, name = machine.setup, twin or machine.name
    spread = U95_PER_RMS * (_TWIN if twin else _DRIFT)
    u95 = {}
    for point, row in setup.coefficients.items():
        known = setup.calibration.u95.get(point, {})
        u95[point] = {
            plane: _rounded(np.hypot(known.get(plane, 0.0), spread * abs(setup.phasor(typed))))
            for plane, typed in row.items()
        }
    today = datetime.date.today().isoformat()
    changes: dict[Place, object] = {("name",): name, ("date",): today, ("machine", "name"): name}
    if twin:
        changes |= {("sensors", sensor, "runout"): None for sensor in setup.sensors}
    return edit(setup, changes | {("calibration", "u95"): u95})


def keep(solution: Solution) -> str:
    """Add the job to its machine's history, and say in words what became of its coefficients."""
    job = solution.job
    name = machine_name(job)
    path = _path(name)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_name(f".{path.name}.lock"), timeout=5):
            text, old = _read(path) if path.exists() else ("", None)
            doubt = _doubt(solution)
            setup = (
                old.setup if old and doubt and old.setup.coefficients else _setup(solution, trusted=not doubt)
            )
            visit = _visit(solution)
            visits = [*(each for each in (old.history if old else ()) if each.key != visit.key), visit]
            before = _tables(old) if old else {}
            documents.write(
                path, documents.rewritten(text, before, _tables(Entry(name, setup, tuple(visits), path)))
            )
    except Timeout:
        raise SaveError(f"{path} is in use by another heavyspot. Try again.") from None
    except OSError as error:
        raise documents.cannot_save(path, error) from None
    if doubt:
        return f"'{name}' is in the machine library, but not this job's coefficients: {doubt}."
    replaced = ", in place of the earlier ones" if old and old.setup.coefficients else ""
    return (
        f"The coefficients of '{name}' are in the machine library{replaced}: its next job needs no trial run."
    )


def _doubt(solution: Solution) -> str:
    if solution.method not in ("influence", "static-couple") or solution.job.solve.leave_out:
        return "this method does not find them for every plane"
    if solution.answer.mends or any(each.code == "not-repeatable" for each in solution.warnings):
        return "its runs disagree"
    return ""


def _setup(solution: Solution, *, trusted: bool) -> Job:
    job, answer = solution.job, solution.answer
    setup = make_job({key: value for key, value in tables_of(job).items() if key in _KEPT})
    changes: dict[Place, object] = {("acquisition", "sweep"): None}
    if trusted and answer.fitted:
        rows = list(
            zip(
                map(str, answer.points),
                answer.coefficients,
                answer.fitted.model.coefficients_u95,
                strict=True,
            )
        )
        speeds = {run.condition: run.rpm for _, run in job.counted if run.rpm}
        changes |= {
            ("solve", "method"): None,
            ("solve", "symmetric"): None,
            ("conditions",): {name: job.condition(name) for name in job.condition_names if name},
            ("coefficients",): {
                point: dict(zip(job.planes, map(job.as_typed, row.tolist()), strict=True))
                for point, row, _ in rows
            },
            ("calibration",): {
                "machine": machine_name(job),
                "rpm": speeds,
                "setup": calibration.setup_of(job),
                "u95": {
                    point: dict(zip(job.planes, map(_rounded, u95), strict=True)) for point, _, u95 in rows
                },
            },
        }
    return edit(setup, changes)


def _visit(solution: Solution) -> Visit:
    job, result = solution.job, outcome(solution)
    first = job.counted[0][1]
    return Visit(
        date=job.date or (first.time or "")[:10],
        job=job.title,
        technician=job.technician,
        starts=history.starts(job),
        before=_rounded(max(map(abs, job.readings(first).values()))),
        after=_rounded(max(change.after for change in result.changes)) if result.changes else None,
        unit=job.unit,
        weights=words.on_rotor(job, job.last_weights),
        verdict=result.verdict or "",
        key=hashlib.sha256(repr((job.date, job.runs[0].time, job.runs[0].readings)).encode()).hexdigest()[
            :12
        ],
    )


def _path(name: str) -> Path:
    """Names that differ only in case or spacing are one machine; the digest keeps all others apart."""
    plain = " ".join(name.casefold().split())
    digest = hashlib.sha256(plain.encode(errors="replace")).hexdigest()[:6]
    return data_folder() / "machines" / f"{safe_name(plain)}-{digest}.toml"


def _tables(machine: Entry) -> dict[str, object]:
    setup = {key: value for key, value in tables_of(machine.setup).items() if key != "format"}
    return {
        "format": FORMAT,
        "name": machine.name,
        "setup": setup,
        "history": list(map(tables_of, machine.history)),
    }


def _read(path: Path) -> tuple[str, Entry]:
    text, tables = documents.read(path)
    try:
        stored = validate(_File, tables)
        return text, Entry(stored.name, make_job(tables["setup"]), stored.history, path)
    except FieldError as error:
        raise JobError(f"{path}: {error}") from None


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
