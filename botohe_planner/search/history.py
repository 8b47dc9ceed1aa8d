"""The iterations at which a search records its area."""


def next_milestone(iterations: int) -> int:
    """Return the next of 1, 2, ... 20, 25, ... 100, 110, ... 200, 250, ... after ``iterations``.

    So a history stays short however long the search, and runs can be compared point by point.
    """
    decade = 10 ** (len(str(iterations)) - 1)
    step = max(1, decade // 10 if iterations < 2 * decade else decade // 2)
    return int((iterations // step + 1) * step)
