"""The shape of the config. Quantities stay nodes here, and are read where their key is known."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import AliasChoices, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from wpcn.inputs.documents import Node, blame
from wpcn.support.errors import InputError, shorten, unknown


def as_list(node: Node) -> list[Node]:
    """Let one value stand for a list of one."""
    return [] if node is None else node if isinstance(node, list) else [node]


Nodes = Annotated[list[Any], BeforeValidator(as_list)]
Section = Annotated[dict[Any, Any], BeforeValidator(lambda node: {} if node is None else node)]
Label = Annotated[str, Field(max_length=500), BeforeValidator(lambda node: node or "")]
Scale = Literal["linear", "log"]


class Record(BaseModel):
    """A mapping with fixed keys."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class ConfigRecord(Record):
    """The top level."""

    link: Section = {}
    simulation: Section = {}
    figures: Section = {}
    studies: Section = {}
    scans: Section = {}


class RangeRecord(Record):
    """Evenly spaced values."""

    start: Any = Field(alias="from")
    to: Any
    points: Any = None
    step: Any = None
    scale: Scale | None = None


class PartRecord(Record):
    """What a panel may choose for itself."""

    fixed: Section = {}
    x: Section = {}
    y: Section = {}
    curves: Nodes = []


class StudyRecord(PartRecord):
    """A figure, a study or a scan."""

    kind: Any = "link"
    link: Section = {}
    timing: Any = None
    deadline: Any = None
    parts: Section = {}
    protocols: Nodes = Field([], validation_alias=AliasChoices("protocols", "protocol"))
    metrics: Nodes = Field(["error"], validation_alias=AliasChoices("metrics", "metric"))
    method: Literal["exact", "simulate", "both"] = "exact"
    markers: Any = None
    cliff: Any = None
    simulation: Section = {}
    title: Label = ""
    caption: Label = ""
    x_label: Label = ""
    y_label: Label = ""
    x_scale: Scale | None = None


Shape = TypeVar("Shape", bound=Record)


def validated(shape: type[Shape], node: Node, name: Node) -> Shape:
    """Check a node against a record. `name` is the key under which it stands."""
    try:
        return shape.model_validate({} if node is None else node)
    except ValidationError as failure:
        errors = failure.errors()
    # A misspelt key also shows as a missing one; the misspelling is the cause.
    error = next((each for each in errors if each["type"] == "extra_forbidden"), errors[0])
    key = error["loc"][0] if error["loc"] else name
    keys = node if isinstance(node, dict) else {}
    known = [field.alias or own for own, field in shape.model_fields.items()]
    with blame(next((own for own in keys if own == key), None), name):
        if error["type"] == "extra_forbidden":
            if f"{key}s" in keys:
                raise InputError(f"duplicate key: {key!r} and '{key}s' are the same")
            raise InputError(f"in {name}: {unknown('key', key, known)}")
        if error["type"] == "missing":
            raise InputError(f"{name} needs the key {key!r}")
        if error["type"] in ("dict_type", "model_type"):
            raise InputError(f"{key} must hold `key: value` pairs, not {shorten(error['input'])}")
        raise InputError(f"{key} is {shorten(error['input'])}: {error['msg'].lower()}")
