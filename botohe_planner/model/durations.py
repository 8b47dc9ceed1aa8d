"""Seconds as people read them."""

_MOST_DECIMALS = 6


def duration(seconds: float, decimals: int = 0) -> str:
    """Write a time such as 4.5 s, 12 min 30 s or 1 h 5 min."""
    if seconds < 10:
        return f'{round(seconds, max(1, decimals)):.15g} s'
    minutes, rest = divmod(round(seconds, decimals), 60)
    parts = zip((*divmod(minutes, 60), round(rest, decimals)), ('h', 'min', 's'))
    return ' '.join(f'{number:.15g} {unit}' for number, unit in parts if number)


def told_apart(seconds: float, limit: float) -> tuple[str, str]:
    """Write a time and the limit that it breaks, with the decimals that it takes to see that."""
    for decimals in range(_MOST_DECIMALS + 1):
        texts = duration(seconds, decimals), duration(limit, decimals)
        if texts[0] != texts[1]:
            break
    return texts
