"""What the Python clients share. A suite is a list of steps, and each prints what it returns."""

import os
import sys


def shared_queries():
    with open(os.environ["QUERIES"], encoding="utf-8") as file:
        return [line.strip() for line in file if line.strip() and not line.startswith("--")]


def step(label, action):
    try:
        result = action()
    except Exception as error:
        print(f"FAILED {label}: {error!r}")
    else:
        for item in result if isinstance(result, list) and result else [result]:
            print(f"{label}: {item!r}")


def run_steps(*actions):
    for action in actions:
        step(action.__name__, action)


def run_suite(**suites):
    suites[sys.argv[-1].replace(" ", "_")]()
