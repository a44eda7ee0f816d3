"""All that a sizing rests on. It packs into a link, so a server need keep nothing."""

import base64
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from google.protobuf import json_format
from markupsafe import Markup
from pydantic import Field, ValidationError

from gearwarden.errors import InputError
from gearwarden.load.measured_load import Reading
from gearwarden.messages.load_requests import load_message
from gearwarden.messages.selection import case_of
from gearwarden.reports.load_charts import cycle_charts, outline_charts
from gearwarden.reports.unit_systems import METRIC, Units
from gearwarden.schema import FormatVersion, Strict, validate
from gearwarden.sizing.case import Case
from gearwarden.v1 import duty_pb2
from gearwarden.v1 import selection_pb2 as pb

OUTLINE_POINTS = 120
_MOST_UNPACKED_BYTES = 1 << 18
_MOST_WARNINGS, _LONGEST_TEXT = 10, 500

Text = Annotated[str, Field(max_length=_LONGEST_TEXT)]
# A time, then the lowest and highest speed and the lowest and highest torque until the next.
OutlinePoint = tuple[Reading, Reading, Reading, Reading, Reading]


class TraceSummary(Strict):
    """What is shown of the file that a measured duty came from. Sizing uses none of it."""

    name: Text
    outline: list[OutlinePoint] = Field(default=[], max_length=OUTLINE_POINTS)
    warnings: list[Text] = Field(default=[], max_length=_MOST_WARNINGS)
    signals: dict[Text, Text] = Field(default={}, max_length=20)  # how each was read, in words
    typed: dict[Text, Text] = Field(default={}, max_length=30)  # the form's fields for the file

    @classmethod
    def of(
        cls,
        name: str,
        points: Sequence[OutlinePoint],
        warnings: Sequence[str],
        **more: dict[str, str],
    ) -> "TraceSummary":
        return cls(
            name=name[:_LONGEST_TEXT],
            outline=_thinned(points),
            warnings=[each[:_LONGEST_TEXT] for each in warnings[:_MOST_WARNINGS]],
            **{
                key: {k: v[:_LONGEST_TEXT] for k, v in texts.items()} for key, texts in more.items()
            },
        )

    @classmethod
    def parsed(cls, text: str, place: str) -> "TraceSummary | None":
        """Of what `as_text` gave."""
        try:
            return cls.model_validate_json(text) if text else None
        except ValidationError:
            raise InputError(place, "is damaged; pass it on as it came, or leave it out") from None

    def as_text(self) -> str:
        return self.model_dump_json(exclude_defaults=True)


def _thinned(points: Sequence[OutlinePoint]) -> list[Any]:
    """Keeps every peak."""
    step, thinned = max(-(-len(points) // OUTLINE_POINTS), 1), []
    for start in range(0, len(points), step):
        times_s, *bounds = zip(*points[start : start + step], strict=True)
        extremes = (pick(each) for pick, each in zip((min, max) * 2, bounds, strict=True))
        thinned.append((round(times_s[0], 4), *(float(f"{each:.4g}") for each in extremes)))
    return thinned


class _Packed(Strict):
    format_version: FormatVersion
    request: dict[str, Any]  # a SelectRequest in protobuf's JSON form
    trace: TraceSummary | None = None


@dataclass(frozen=True)
class Brief:
    request: pb.SelectRequest
    trace: TraceSummary | None = None

    @classmethod
    def of(cls, case: Case) -> "Brief":
        stated = case.stated.model_dump(mode="json", exclude_none=True, exclude={"measured"})
        request = json_format.ParseDict({"duty": stated}, pb.SelectRequest())
        if case.measured:
            request.duty.measured.CopyFrom(load_message(case.measured))
        return cls(request)

    def with_trace(self, name: str) -> "Brief":
        """A measured duty that came without its summary gets one, so that a form can keep it."""
        if self.trace or not self.request.duty.HasField("measured"):
            return self
        return Brief(self.request, TraceSummary.of(name, [], []))

    def case(self) -> Case:
        return case_of(self.request.duty)

    def charts(
        self, derived: Sequence[duty_pb2.Segment], units: Units = METRIC
    ) -> dict[str, Markup]:
        if self.trace and self.request.duty.HasField("measured"):
            return outline_charts(self.trace.outline, units)
        return cycle_charts(derived or self.request.duty.segments, units)

    def packed(self) -> str:
        request = json_format.MessageToDict(self.request, preserving_proto_field_name=True)
        whole = _Packed(format_version=1, request=request, trace=self.trace)
        raw = zlib.compress(whole.model_dump_json(exclude_defaults=True).encode(), 9)
        return base64.urlsafe_b64encode(raw).decode().rstrip("=")

    @classmethod
    def unpacked(cls, text: str) -> "Brief":
        """The checksum at the end tells a link that was cut short or altered on its way."""
        inflater = zlib.decompressobj()
        try:
            raw = inflater.decompress(base64.urlsafe_b64decode(text + "=="), _MOST_UNPACKED_BYTES)
            data = json.loads(raw) if inflater.eof else None
        except (ValueError, zlib.error, RecursionError):
            data = None
        if data is None:
            raise InputError("", "this link is incomplete or damaged; ask for it again")
        whole = validate(_Packed, data, lambda _: "link")
        try:
            return cls(json_format.ParseDict(whole.request, pb.SelectRequest()), whole.trace)
        except (json_format.ParseError, ValueError, TypeError, OverflowError):
            raise InputError(
                "", "this link was made by a newer Gearwarden; this one cannot read it"
            ) from None
