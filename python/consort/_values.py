"""The one kind of term that needs a class in Python itself."""


class String(str):
    """A string, `"text"`, as opposed to an atom, for which a plain `str` stands."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"String({super().__repr__()})"
