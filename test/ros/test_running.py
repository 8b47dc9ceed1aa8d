import subprocess
import sys

NEVER_CLOSES = """
import os, signal, threading
from botohe_planner.ros import running

class Stuck(running.BaseNode):
    def destroy_node(self):
        threading.Event().wait()

def make():
    os.kill(os.getpid(), signal.SIGTERM)
    return Stuck('stuck')

running.CLOSING_SECONDS = 0.2
running.run_node(make)
"""


def test_a_node_that_hangs_while_it_closes_says_where_and_ends():
    result = subprocess.run([sys.executable, '-c', NEVER_CLOSES], capture_output=True, text=True,
                            timeout=60)
    assert (result.returncode, 'in destroy_node' in result.stderr) == (1, True)
