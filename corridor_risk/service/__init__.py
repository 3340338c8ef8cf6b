"""The HTTP service: OGC API Processes and Features. See docs/service.md."""
