"""The messages of the telemetry topic: protobuf frames, plain JSON, and an MES's own JSON."""
