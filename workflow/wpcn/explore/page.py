"""The page's layout: the form beside the answer, and a tab for each further question."""

from shiny import ui

from wpcn.design.sizable import SIZED
from wpcn.explore.draft import Start
from wpcn.explore.form import field, form
from wpcn.explore.sweeping import SWEPT
from wpcn.model.parameter_types import Topic
from wpcn.model.protocols import ALL_PROTOCOLS

_COMPARED = "htt", "fb-ftt", "fb-ftut", "fixed"


def _text(name: str, label: str, value: str = "", placeholder: str = "") -> ui.Tag:
    return field(name, ui.input_text(name, label, value, placeholder=placeholder))


def _controls(*fields: ui.TagChild) -> ui.Tag:
    return ui.div(*fields, class_="controls")


def _shown(name: str) -> ui.Tag:
    """Return the place of a result, which fades while it is out of date."""
    return ui.output_ui(name, class_="result")


def _status(job: str) -> ui.Tag:
    return ui.output_ui(f"{job}_status", class_="status", role="status")


def _details() -> ui.Tag:
    return ui.div(
        ui.div(
            ui.div(
                ui.h2("Link budget"),
                _shown("link_budget"),
                ui.h2("What limits the link"),
                _shown("bottleneck"),
            ),
            ui.div(
                ui.h2("Times"),
                _text("deadline", "Deadline (s)", placeholder="such as 10 s"),
                _shown("times"),
                ui.h2("Energy budget"),
                _shown("energy_budget"),
            ),
            class_="panels",
        ),
        ui.h2("The same numbers from the command line"),
        _shown("exports"),
        class_="of-answer",
    )


def _sweep() -> ui.Tag:
    names = {
        topic.capitalize(): {name: name for name, each in SWEPT.items() if each.topic == topic}
        for topic in Topic
    }
    along = ui.input_select("sweep_parameter", "Error along", names, selected="distance")
    return ui.div(
        _controls(
            field("sweep_parameter", along),
            _text("sweep_from", "From", placeholder="automatic"),
            _text("sweep_to", "To", placeholder="automatic"),
        ),
        ui.input_checkbox_group(
            "sweep_protocols", None, list(ALL_PROTOCOLS), selected=list(_COMPARED), inline=True
        ),
        _status("sweep"),
        _shown("curves"),
        class_="job",
    )


def _size() -> ui.Tag:
    goals = {"error": "an error", "deadline": "a deadline"}
    sized = ui.input_select("size_parameter", "Size", list(SIZED), selected="distance")
    return ui.div(
        _controls(
            field("size_parameter", sized),
            ui.div(ui.input_select("size_goal", "To meet", goals), class_="field"),
            _text("size_margin", "Path loss to spare (dB)", placeholder="0"),
        ),
        _controls(_text("size_error", "Share of the messages that may be lost", "1e-3")).add_class(
            "for-error"
        ),
        _controls(
            _text("size_deadline", "Deadline (s)", "10 s"),
            _text("size_miss", "Share of the time that may miss it", "1e-3"),
        ).add_class("for-deadline"),
        ui.input_action_button("size", "Find the value", class_="btn-primary btn-sm"),
        _status("size"),
        _shown("sizing"),
        class_="job",
    )


def page(starts: dict[str, Start], key: str) -> ui.Tag:
    """Return the page that opens on `starts[key]`."""
    links = [
        ui.a(each.title, href=f"?link={name}", aria_current="page" if name == key else None)
        for name, each in starts.items()
    ]
    tabs = ui.navset_underline(
        ui.nav_panel("Budgets and times", _details(), value="details"),
        ui.nav_panel("Sweep", _sweep(), value="sweep"),
        ui.nav_panel("Size", _size(), value="size"),
        id="tab",
    )
    return ui.page_fluid(
        ui.head_content(
            ui.tags.link(rel="icon", href="data:,"),
            ui.tags.link(rel="stylesheet", href="static/explore.css"),
            ui.tags.script(src="static/explore.js"),
        ),
        ui.busy_indicators.use(spinners=False, pulse=False, fade=False),
        ui.tags.header(
            ui.h1("wpcn explore"),
            ui.tags.nav(*links, aria_label="Link to start from"),
            ui.a("Change the link ↓", href="#form", class_="to-form"),
        ),
        ui.tags.main(ui.div(_status("answer"), _shown("answer"), class_="of-answer"), tabs),
        ui.tags.aside(form(starts[key]), id="form"),
        ui.output_ui("brief", class_="of-answer"),
        title="wpcn explore",
        lang="en",
    )
