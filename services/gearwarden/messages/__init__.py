"""Translation between the core's objects and the protobuf contract."""
