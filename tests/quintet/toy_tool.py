"""The smallest tool on the shared frame."""

import hashlib
import sys

from quintet.cli import Tool, command
from quintet.inputs import open_text
from quintet.options import input_argument, output_option, record_options
from quintet.outputs import open_output
from quintet.records import RecordTask, run_records


def shout(block):
    lines = block.lines()
    if "bad" in lines:
        raise block.error("found 'bad', expected better", lines.index("bad"))
    return "".join(f"{number} {line.upper()}\n" for number, line in enumerate(lines, block.record)).encode()


@command(example="toy upper FILE")
@input_argument
@record_options
def upper(file, records):
    with open_text(file, records.encoding) as source:
        run_records(source, RecordTask(shout, block_size=32), records)


@command(example="toy spin")
@output_option
def spin(output):
    with open_output(output):
        print("started", file=sys.stderr, flush=True)
        hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)  # A compiled loop that checks for no signal.


Tool("toy", "A toy.", "toy upper", [upper, spin])()
