"""The form, generated from the parameters' declarations."""

from collections.abc import Iterable

from shiny import ui

from wpcn.curves.file import MAX_BYTES
from wpcn.explore.draft import FROM_FILE, Start
from wpcn.inputs.assignments import SETTABLE
from wpcn.model.parameter_text import default_of, meaning_of, unit_of
from wpcn.model.parameter_types import Choice, Flag, Parameter, Topic
from wpcn.model.protocols import ALL_PROTOCOLS

CURVE_SETTINGS = "How to read the curve"
_OF_THE_CURVE = [each for each in SETTABLE.values() if each.needs == ("harvester", "FILE")]


def field(name: str, control: ui.Tag, meaning: str = "") -> ui.Tag:
    """Put beneath a control the place for its message, and its meaning."""
    parts = meaning.split("`")
    words = [ui.code(part) if index % 2 else part for index, part in enumerate(parts)]
    note = ui.div(id=f"{name}_note", aria_live="polite")
    return ui.div(control, note, ui.div(*words, class_="meaning"), class_="field")


def choices_of(parameter: Parameter, start: Start) -> dict[str, str]:
    """Return the values and the labels of a parameter's list. A number or a text has none."""
    names = ("true", "false") if isinstance(parameter, Flag) else getattr(parameter, "names", ())
    choices = {name: name for name in names}
    if isinstance(parameter, Choice) and start.texts.get(parameter.name) == FROM_FILE:
        choices[FROM_FILE] = start.values[parameter.name].name
    return choices


def _parameter(parameter: Parameter, start: Start) -> ui.Tag:
    name, unit = parameter.name, unit_of(parameter).replace("linear", "dB or linear")
    title = parameter.description + (f" ({unit})" if unit else "")
    label = ui.TagList(ui.span(title), ui.code(name))
    if choices := choices_of(parameter, start):
        control = ui.input_select(name, label, choices, selected=start.text_of(name))
    else:
        default = "not set" if parameter.default is None else default_of(parameter)
        control = ui.input_text(
            name, label, start.text_of(name), placeholder=default, spellcheck="false"
        )
    return field(name, control, meaning_of(parameter).partition(" Python also")[0])


def _fields(parameters: Iterable[Parameter], start: Start) -> list[ui.Tag]:
    return [_parameter(each, start) for each in parameters]


def _curve(start: Start) -> ui.TagList:
    """Shiny's own file input would store a file before any check, and trust a path sent to it."""
    chooser = ui.tags.input(type="file", class_="form-control curve", data_limit=str(MAX_BYTES))
    meaning = (
        "A CSV, text or Excel table of efficiency or DC output against RF input, of at most "
        f"{MAX_BYTES / 1e6:g} MB."
    )
    settings = ui.accordion_panel(CURVE_SETTINGS, *_fields(_OF_THE_CURVE, start))
    is_set = any(each.name in start.texts for each in _OF_THE_CURVE)
    return ui.TagList(
        field("upload", ui.tags.label("Upload a harvester's curve", chooser), meaning),
        ui.accordion(settings, id="curve_settings", open=is_set),
    )


def form(start: Start) -> ui.TagList:
    """Return the common parameters and those that the link sets, and the others folded."""
    listed = [each for each in SETTABLE.values() if each not in _OF_THE_CURVE]
    first = [at for at in listed if at.common or at.name in (*start.texts, "harvester")]
    protocols = {"": "the link's default"} | {name: name for name in ALL_PROTOCOLS}
    shown: list[ui.TagChild] = []
    folded = []
    for topic in Topic:
        members = [each for each in listed if each.topic == topic]
        if common := sorted((at for at in members if at in first), key=lambda at: not at.common):
            shown += [ui.h2(topic.capitalize()), *_fields(common, start)]
        shown += [_curve(start)] * (topic == Topic.HARVESTER)
        if others := [each for each in members if each not in first]:
            folded.append(ui.accordion_panel(topic.capitalize(), *_fields(others, start)))
    return ui.TagList(
        ui.p("Type a value with any unit, such as 30 dBm or 2 mW. An empty field has its default."),
        field(
            "protocol",
            ui.input_select("protocol", "Protocol", protocols),
            "The default is `fixed` for a link with a `transmit_power`, and otherwise `fb-ftt`.",
        ),
        *shown,
        ui.h2("More parameters"),
        ui.accordion(*folded, open=False),
    )
