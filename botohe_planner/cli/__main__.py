"""Lets `python -m botohe_planner.cli` stand in for `botohe`."""
import sys

from . import main

sys.exit(main())
