"""The version, which package.xml repeats."""

__version__ = '0.2.0'
