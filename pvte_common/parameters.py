"""Frozen parameter models with dotted keys, units and plain error messages."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from pvte_common.errors import InputError, suggest

Model = TypeVar("Model", bound=BaseModel)


class Parameters(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def quantity(default: Any, low: float, high: float, unit: str, description: str) -> Any:
    """Declare a number in a closed range. A default of `...` makes it required."""
    extra: dict[str, Any] = {"unit": unit, "range": f"{low:g} to {high:g} {unit}".strip()}
    return Field(default, ge=low, le=high, description=description, json_schema_extra=extra)


def described(field: FieldInfo, aspect: str) -> str:
    """Return the "unit" or the "range" of a quantity, and "" for any other field."""
    extra = field.json_schema_extra
    return str(extra.get(aspect, "")) if isinstance(extra, dict) else ""


def limits(field: FieldInfo) -> tuple[float, float]:
    """Return the lowest and the highest value of a quantity."""
    low, high = field.metadata
    return low.ge, high.le


def choices(field: FieldInfo) -> list[str]:
    """Return the values of a field that takes one of a few names."""
    kinds = (field.annotation, *get_args(field.annotation))
    return [name for kind in kinds if get_origin(kind) is Literal for name in get_args(kind)]


def unit_of_difference(unit: str) -> str:
    return "K" if unit == "°C" else unit


@cache
def leaf_fields(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """Return every dotted key of a model, over all the alternatives of its sections."""
    leaves: dict[str, FieldInfo] = {}
    for name, field in model.model_fields.items():
        kinds: Any = get_args(field.annotation) or (field.annotation,)
        sections = [kind for kind in kinds if isinstance(kind, type(Parameters))]
        for section in sections:
            leaves |= {f"{name}.{key}": leaf for key, leaf in leaf_fields(section).items()}
        if not sections:
            leaves[name] = field
    return leaves


def flatten(nested: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in nested.items():
        if isinstance(value, dict):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for key, value in flat.items():
        *sections, name = key.split(".")
        table = nested
        for section in sections:
            table = table.setdefault(section, {})
        table[name] = value
    return nested


def require_known(keys: Iterable[str], known: Iterable[str]) -> None:
    for key in keys:
        if key not in known:
            raise InputError(f"Unknown parameter {key!r}. {suggest(key, known)}")


def validate(model: type[Model], values: Mapping[str, Any]) -> Model:
    """Build a model, or say in a sentence or two what is wrong with the values."""
    with explained(model):
        return model.model_validate(values)


@contextmanager
def explained(model: type[BaseModel]) -> Iterator[None]:
    """Turn pydantic's complaints about a model's values into an InputError."""
    try:
        yield
    except ValidationError as error:
        problems = (_explain(problem, leaf_fields(model)) for problem in error.errors())
        raise InputError(" ".join(dict.fromkeys(problems))) from None


def _explain(problem: ErrorDetails, fields: Mapping[str, FieldInfo]) -> str:
    path = [str(part) for part in problem["loc"]]
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, InputError):  # a section that explains its own values
        return f"{'.'.join(path)}: {cause}" if path else str(cause)
    if problem["type"] == "extra_forbidden":
        return f"Unknown parameter {'.'.join(path)!r}. {suggest('.'.join(path), fields)}"
    # Pydantic adds the name of a section's alternative, or a position in a list, to the path.
    candidates = [path, path[:1] + path[2:], path[:-1], path[:1]]
    key = next((key for parts in candidates if (key := ".".join(parts)) in fields), ".".join(path))
    reason = problem["msg"].removeprefix("Value error, ").rstrip(".")
    allowed = described(fields[key], "range") if key in fields else ""
    if problem["type"] == "missing":
        return f"Give {key}" + (f", from {allowed}." if allowed else ".")
    if isinstance(problem["input"], dict) and problem["type"] == "value_error":
        return f"{reason}."
    if problem["type"] == "float_parsing" and "," in problem["input"]:
        return f"{key} = {problem['input']} is not a number: write it with a decimal point."
    if problem["type"] in ("int_from_float", "int_parsing"):
        return f"{key} = {problem['input']} is a count: give a whole number."
    if allowed:
        hint = unit_hint(problem["input"], *limits(fields[key]), described(fields[key], "unit"))
        return f"{key} = {problem['input']} is out of range: give a number from {allowed}.{hint}"
    stop = "" if reason.endswith("?") else "."
    return f"{key} = {problem['input']!r}: {reason[:1].lower()}{reason[1:]}{stop}"


def unit_hint(given: Any, low: float, high: float, unit: str) -> str:
    """Say how to write a value that would be in range as a percentage, or in kelvin."""
    try:
        number = float(str(given).partition("%")[0])
    except ValueError:
        return ""
    if high <= 1 and unit in ("", "1/K", "per year") and low <= number / 100 <= high:
        return f" It is a fraction, so for {number:g} % write {number / 100:g}."
    if unit == "°C" and low <= number - 273.15 <= high:
        return f" For {number:g} K write {number - 273.15:g}."
    return ""
