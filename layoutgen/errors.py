"""The exceptions that layoutgen raises on purpose."""


class LayoutgenError(Exception):
    """The base class of layoutgen's errors. Its message is complete, and is shown without a traceback."""


class InputError(LayoutgenError):
    """Bad input. The message names the file, the place, the cause and the fix."""
