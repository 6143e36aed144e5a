import os
import signal
import sys
import threading

import pytest

import fuelle


def test_progress_counts_up_to_its_total(takes):
    reports = []
    fuelle.capture(takes, progress=lambda task, done, total: reports.append((done, total)))
    assert len(reports) > 2
    assert reports[-1][0] == reports[-1][1]


def test_an_exception_from_the_progress_function_ends_the_call(takes):
    with pytest.raises(ZeroDivisionError):
        fuelle.capture(takes, progress=lambda *_: 1 / 0)
    assert fuelle.capture(takes).reeds


def test_another_thread_runs_meanwhile_and_ctrl_c_ends_the_call():
    """The GIL changes hands only if the call lets go, since the switch interval is endless."""
    called = threading.Event()
    has_returned = False

    def interrupt():
        called.wait()
        if not has_returned:
            os.kill(os.getpid(), signal.SIGINT)

    thread = threading.Thread(target=interrupt)
    thread.start()
    usual_interval_s = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        with pytest.raises(KeyboardInterrupt):
            # A week of virtual time: it would not end by itself.
            job = {"engine": "organ", "checks": [{"measure": "soak", "minutes": 10000}]}
            fuelle.run_job(job, progress=lambda *_: called.set())
    finally:
        has_returned = True
        called.set()
        sys.setswitchinterval(usual_interval_s)
        thread.join()
    assert fuelle.render(fuelle.Score().note(60), "organ").duration_s >= 1
