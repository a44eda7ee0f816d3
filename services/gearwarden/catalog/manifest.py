"""The schema of catalog.yaml, which says how a family's tables join into orderable models."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from gearwarden.schema import FormatVersion, Name, Slug, Strict

FileName = Annotated[str, Field(pattern=r"^[\w-]+(/[\w-]+)*\.csv$")]


class TableSpec(Strict):
    file: FileName
    source: str = Field(min_length=1)
    key: list[Name] = []
    lists: list[Name] = []  # columns whose cells hold several values, separated by spaces
    optional: bool = False  # a variant without a row lacks these figures
    restricts: bool = False  # a variant without a row cannot be ordered


class OptionSpec(Strict):
    """A code that may follow the ratio in an ordering code."""

    column: Name
    # The motor decides a fitted option, so the best value is sought. Others take their default.
    fitted: bool = False
    # The code of a bore may go on to name the shaft in it: 19X16.
    shaft_separator: str | None = Field(default=None, min_length=1, max_length=1)


class CodeSpec(Strict):
    """A table of codes for parts that are chosen to suit the motor, such as its flange.

    Beside `key` and `code`, its columns are named after the motor's dimensions.
    """

    title: str = Field(min_length=1)
    file: FileName
    source: str = Field(min_length=1)
    key: list[Name] = []
    lists: list[Name] = []
    none: str | None = Field(default=None, min_length=1)  # the code for going without the part


class AuditSpec(Strict):
    """Either a condition that every variant meets, or a printed table that a formula gives."""

    id: Name
    source: str = Field(min_length=1)
    holds: str | None = Field(default=None, max_length=2000)
    file: FileName | None = None
    key: list[Name] = ["frame"]
    formula: str | None = Field(default=None, max_length=2000)
    tolerance: float = Field(default=0.01, gt=0, le=0.05)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.holds is None) == (self.file is None) or bool(self.file) != bool(self.formula):
            raise ValueError("give either `holds`, or `file` with `formula`")
        return self


class Manifest(Strict):
    format_version: FormatVersion
    vendor: Slug
    vendor_name: str = Field(min_length=1)
    title: str = Field(min_length=1)
    pack: Slug
    model: str = Field(min_length=1, max_length=200)
    text: list[Name] = []
    options: list[OptionSpec] = []
    extra_codes: int = Field(default=0, ge=0, le=4)  # how many codes may follow the options
    codes: list[CodeSpec] = Field(default=[], max_length=4)
    prefer: dict[Name, list[str]] = {}
    tables: list[TableSpec] = Field(min_length=1, max_length=40)
    audits: list[AuditSpec] = Field(default=[], max_length=40)
    errata: FileName | None = None


class Erratum(Strict):
    applies_to: str  # series, sizes or frames, separated by spaces; empty for the whole family
    item: str = Field(min_length=1)
    printed: str
    used: str
    reason: str = Field(min_length=1)
