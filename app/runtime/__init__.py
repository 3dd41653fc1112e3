"""What runs a request: errors, dispatch and the worker pool."""
