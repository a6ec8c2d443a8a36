"""One open page: from its fields to the work, and from the work to what it shows."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from shiny import Inputs, Outputs, Session, reactive, render, req, ui

from wpcn.curves import CurveFile
from wpcn.explore import answering, sweeping, views
from wpcn.explore.draft import UPLOADED, Draft, Start, unwrapped, uploaded_curve
from wpcn.explore.form import CURVE_SETTINGS, choices_of
from wpcn.explore.jobs import Job, put
from wpcn.explore.workers import Workers
from wpcn.inputs.assignments import SETTABLE
from wpcn.model.protocols import ALL_PROTOCOLS
from wpcn.support.errors import InputError

_OTHER_FIELDS = (
    *("protocol", "deadline", "upload", "sweep_parameter", "sweep_from", "sweep_to"),
    *("size_parameter", "size_error", "size_deadline", "size_miss", "size_margin"),
)


def connect(
    inputs: Inputs, outputs: Outputs, session: Session, start: Start, workers: Workers
) -> None:
    """Bring to life a page that has opened on `start`."""
    jobs: dict[str, Job[Any]] = {name: Job(workers) for name in ("answer", "sweep", "size")}
    for job in jobs.values():
        session.on_ended(job.stop)
    upload_problem = reactive.Value("")
    draft = _draft(inputs, start, upload_problem)
    _ask(inputs, draft, jobs)
    _show_results(outputs, jobs)
    _show_notes(jobs, upload_problem)
    _offer_downloads(outputs, jobs["answer"], jobs["sweep"])


def _text(inputs: Inputs, name: str) -> str:
    """Return a field's value as text, whatever the browser sent."""
    return "" if (value := inputs[name]()) is None else str(value)


def _draft(inputs: Inputs, start: Start, problem: reactive.Value[str]) -> reactive.Value[Draft]:
    """Return the form's contents, which change only when a value does."""
    draft, upload = reactive.Value[Draft](), reactive.Value[CurveFile | None](None)
    changes: dict[str, str] = {}

    @reactive.effect
    @reactive.event(inputs.upload)
    def _receive() -> None:
        try:
            curve = uploaded_curve(inputs.upload())
        except InputError as error:
            problem.set(str(error))
            return
        problem.set("")
        upload.set(curve)
        choices = choices_of(SETTABLE["harvester"], start) | {UPLOADED: f"{curve.name} (uploaded)"}
        ui.update_select("harvester", choices=choices, selected=UPLOADED)

    @reactive.effect
    def _gather() -> None:
        for name in SETTABLE:
            if (text := unwrapped(name, _text(inputs, name))) != changes.get(name):
                changes.pop(name, None)
                changes.update({} if text == start.text_of(name) else {name: text})
        curve = upload() if changes.get("harvester") == UPLOADED else None
        protocol, deadline = _text(inputs, "protocol") or None, _text(inputs, "deadline")
        draft.set(Draft(start, dict(changes), curve, protocol, deadline))

    return draft


def _ask(inputs: Inputs, draft: reactive.Value[Draft], jobs: dict[str, Job[Any]]) -> None:
    swept = None

    @reactive.effect
    def _answer() -> None:
        jobs["answer"].start(partial(answering.answer, draft()))

    @reactive.effect
    def _sweep() -> None:
        nonlocal swept
        ends = _text(inputs, "sweep_from"), _text(inputs, "sweep_to")
        protocols = [name for name in ALL_PROTOCOLS if name in (inputs.sweep_protocols() or ())]
        request = draft(), _text(inputs, "sweep_parameter"), ends, protocols
        if request != swept and inputs.tab() == "sweep":
            swept = request
            jobs["sweep"].start(partial(sweeping.sweep, *request))
        elif request != swept:
            swept = None
            jobs["sweep"].outdate()

    @reactive.effect
    @reactive.event(inputs.sweep_parameter, ignore_init=True)
    def _forget_range() -> None:
        for end in ("sweep_from", "sweep_to"):
            ui.update_text(end, value="")

    @reactive.calc
    def sizing() -> Any:
        goal = ["deadline", "miss"] if inputs.size_goal() == "deadline" else ["error"]
        texts = {name: _text(inputs, f"size_{name}").strip() for name in [*goal, "margin"]}
        return partial(answering.sizing, draft(), _text(inputs, "size_parameter"), texts)

    @reactive.effect(priority=-1)
    @reactive.event(inputs.size)
    def _size() -> None:
        jobs["size"].start(sizing())

    @reactive.effect
    def _outdate_size() -> None:
        sizing()
        jobs["size"].outdate()
        put(jobs["size"].problems, {})


def _output(outputs: Outputs, name: str, draw: Callable[..., ui.TagChild], *given: Any) -> None:
    @outputs(id=name)
    @render.ui
    def _() -> ui.TagChild:
        return draw(*given)


def _show_results(outputs: Outputs, jobs: dict[str, Job[Any]]) -> None:
    def status(job: Job[Any]) -> ui.TagChild:
        is_stale = not job.is_current() and job.result() is not None
        return views.status(job.step(), job.problems().values(), is_stale)

    def result(job: Job[Any], view: Callable[[Any], ui.TagChild]) -> ui.TagChild:
        return None if (found := job.result()) is None else view(found)

    for name, job in jobs.items():
        _output(outputs, f"{name}_status", status, job)
    for name in ("brief", "link_budget", "energy_budget", "times", "bottleneck"):
        _output(outputs, name, result, jobs["answer"], getattr(views, name))
    _output(outputs, "answer", result, jobs["answer"], views.summary)
    _output(outputs, "curves", result, jobs["sweep"], views.curves)
    _output(outputs, "sizing", result, jobs["size"], views.sizing)

    # A button that is drawn again loses a click, so this does not follow each stage of an answer.
    exported = reactive.Value[tuple[str, str | None] | None](None)

    @reactive.effect
    def _export() -> None:
        if found := jobs["answer"].result():
            put(exported, (found.command, found.upload and found.upload[0]))

    _output(outputs, "exports", lambda: views.exports(*shown) if (shown := exported()) else None)


def _show_notes(jobs: dict[str, Job[Any]], upload_problem: reactive.Value[str]) -> None:
    """Put in only the notes that change. An output for each field would slow the whole page."""
    shown = dict.fromkeys((*SETTABLE, *_OTHER_FIELDS), ("", ""))

    @reactive.effect
    def _spread() -> None:
        problems = {"upload": upload_problem()} | jobs["answer"].problems()
        for job in ("sweep", "size"):  # a problem of the link itself is the answer's to show
            own = jobs[job].problems().items()
            problems |= {name: text for name, text in own if name.startswith(f"{job}_")}
        for name, before in shown.items():
            kind, text = shown[name] = views.note(name, problems.get(name), jobs["answer"].result())
            if shown[name] != before:
                ui.remove_ui(f"#{name}_note > *")
                if text:
                    ui.insert_ui(ui.div(text, class_=kind), f"#{name}_note")

    @reactive.effect
    def _unfold() -> None:
        if "harvester_" in jobs["answer"].problems().get("harvester", ""):
            ui.update_accordion("curve_settings", show=CURVE_SETTINGS)


def _offer_downloads(
    outputs: Outputs, answer: Job[answering.Answer], sweep: Job[sweeping.Curves]
) -> None:
    def last(job: Job[Any]) -> Any:
        return req(job.result())

    def offer(name: str, filename: Any, contents: Callable[[], str | bytes]) -> None:
        @outputs(id=f"download_{name}")
        @render.download_button(filename=filename)
        def _() -> Iterator[str | bytes]:
            yield contents()  # a string that was returned would be taken for a path

    offer("link", "link.yaml", lambda: last(answer).yaml)
    offer("curve", lambda: req(last(answer).upload)[0], lambda: req(last(answer).upload)[1])
    offer("table", "sweep.csv", lambda: last(sweep).csv)
    offer("png", "sweep.png", lambda: last(sweep).png)
    offer("pdf", "sweep.pdf", lambda: req(last(sweep).pdf))
