"""Small tools for tests that start processes."""

import glob
import os
import shutil
import socket
import time

import psutil
import pytest


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, what, seconds=90):
    """Poll until the condition gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(0.03)
    return value


def require_binary(name, *patterns):
    """The program's path. Without it the test is skipped, or fails under CI=true."""
    found = [shutil.which(name), *(path for glob_ in patterns for path in glob.glob(glob_))]
    if path := next(filter(None, found), None):
        return path
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(f"{name} is not installed, and CI=true demands it")
    pytest.skip(f"{name} is not installed")


def is_alive(process: psutil.Process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
