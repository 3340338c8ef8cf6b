"""What runs in the worker processes. The server itself never opens an upload's data."""
