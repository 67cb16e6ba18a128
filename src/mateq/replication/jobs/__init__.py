"""The workflow's jobs, and what a run needs before and after them."""


class JobFailed(RuntimeError):
    """A job cannot give its result. The first line of the message says why."""
