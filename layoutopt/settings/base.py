"""How a setting is declared: once, with its type, unit, default, limits and one line of help."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator


class Section(BaseModel):
    """A frozen group of settings that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    @field_validator("*", mode="before")
    @classmethod
    def _truth_is_no_number(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and "bool" not in str(cls.model_fields[str(info.field_name)].annotation):
            raise ValueError("true and false are not values of this setting")
        return value


def setting(default: Any, summary: str, unit: str = "", *, is_path: bool = False, **limits: Any) -> Any:
    """Declare a setting. A path in a settings file is taken from that file's folder."""
    return Field(default, description=summary, json_schema_extra={"unit": unit, "is_path": is_path}, **limits)
