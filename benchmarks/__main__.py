"""Print the tables of docs/benchmarks.md. Name some parts to run only those."""

import argparse
import importlib
import os
import platform

PARTS = (
    "speed",
    "growth",
    "seasonal",
    "sequels",
    "zones",
    "honesty",
    "records",
    "intervals",
    "outlook",
    "redraw",
    "classroom",
)

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", help=f"any of: {', '.join(PARTS)}")
chosen = parser.parse_args().parts or PARTS
if unknown := set(chosen) - set(PARTS):
    parser.error(f"unknown part: {', '.join(unknown)}")

print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
for part in chosen:
    print(f"\n## {part}\n\n| work | measured | against | ratio |\n{'|---' * 4}|")
    for row in importlib.import_module(f"benchmarks.{part}").rows():
        print(row, flush=True)
