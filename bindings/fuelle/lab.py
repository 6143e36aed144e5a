"""Running jobs on several benches, which a labgrid coordinator shares out.

    lab = fuelle.lab.run_jobs(["a.json", "b.json"], "lab-run", tags={"board": "due"})

It needs labgrid: `pip install '.[lab]'` in the checkout.
"""

from ._lab_command import main
from ._lab_jobs import RIGS, TIMEOUT_S, WAIT_S, Job, LabRun, printable, run_jobs

__all__ = ["RIGS", "TIMEOUT_S", "WAIT_S", "Job", "LabRun", "main", "printable", "run_jobs"]
