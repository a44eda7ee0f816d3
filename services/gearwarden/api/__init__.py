"""The calls of the API, and the gRPC server."""
