"""Restores the lines of a journal that have one damaged byte, which their CRC-32 can locate."""
import re
import zlib

from .files import checksum, is_intact

_CHECKSUM_BYTES = len(checksum(b''))
_CHECKSUM = re.compile(rb', "crc": "([0-9a-f]{8})"\}')

# Worse damage passes for one byte in about (the line's length) of 2**24 cases. So a long line,
# which is a map or a large plan, is left as it is.
_LONGEST_LINE = 2**14

# The table of CRC-32, by the highest byte of each entry: the entry's index, and the entry.
_STEPS = {entry >> 24: (index, entry) for index in range(256)
          for entry in [zlib.crc32(bytes([index])) ^ zlib.crc32(b'\0')]}


def mend(lines: list[bytes]) -> tuple[list[bytes], list[int]]:
    """Return a file's lines as they were written, where that can be told, and which were mended.

    The damaged byte may have been the end of a line, or may have become one.
    """
    restored, numbers, waiting = lines[:1], [], lines[:0:-1]
    while waiting:
        line = waiting.pop()
        if is_intact(line):
            restored.append(line)
            continue
        if (end := _CHECKSUM.search(line)) and is_intact(line[:end.end()]):
            original = line[:end.end()]
            waiting.append(line[end.end() + 1:])
        elif waiting and (joined := _without_damage(line + b'\n' + waiting[-1])):
            original = joined
            waiting.pop()
        else:
            original = _without_damage(line) or line
        restored.append(original)
        if original != line:
            numbers.append(len(restored))
    return restored, numbers


def _without_damage(line: bytes) -> bytes | None:
    """Return the intact line that differs from this one in one byte, if there is one."""
    if not _CHECKSUM_BYTES < len(line) <= _LONGEST_LINE:
        return None
    body, stated = line[:-_CHECKSUM_BYTES], line[-_CHECKSUM_BYTES:]
    if sum(right != found for right, found in zip(checksum(body), stated)) == 1:
        return body + checksum(body)
    if not (match := _CHECKSUM.fullmatch(stated)):
        return None
    # The two sums differ by the sum of the damage alone. Run backwards through the line, that
    # shrinks to a single byte at the place of the damage.
    difference = zlib.crc32(body) ^ int(match[1], 16)
    for index in reversed(range(len(body))):
        low_byte, entry = _STEPS[difference >> 24]
        difference = (difference ^ entry) << 8 | low_byte
        if difference < 256:
            return line[:index] + bytes([line[index] ^ difference]) + line[index + 1:]
    return None
