# SPDX-License-Identifier: GPL-2.0-or-later
"""usage: without_bpf.py COMMAND...    Runs it as a container would that forbids bpf()."""

import ctypes
import errno
import os
import platform
import struct
import sys

BPF_SYSCALL = {"x86_64": 321, "aarch64": 280}[platform.machine()]
PR_SET_SECCOMP, MODE_FILTER = 22, 2
LOAD, JUMP_IF_EQUAL, RETURN = 0x20, 0x15, 0x06
FAIL_WITH, ALLOW = 0x00050000, 0x7FFF0000

steps = [(LOAD, 0, 0, 0), (JUMP_IF_EQUAL, 0, 1, BPF_SYSCALL),
         (RETURN, 0, 0, FAIL_WITH | errno.EPERM), (RETURN, 0, 0, ALLOW)]
code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
program = struct.pack("HP", len(steps), ctypes.addressof(code))
if ctypes.CDLL(None).prctl(PR_SET_SECCOMP, MODE_FILTER, program):
    sys.exit("this kernel has no seccomp filters")
os.execv(sys.argv[1], sys.argv[1:])
