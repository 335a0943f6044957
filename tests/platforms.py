"""These marks skip a test on a system that lacks something which the test itself needs."""

import os
import sys

import pytest

needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, terminals or resource limits")
needs_affinity = pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc, or Linux's limit on address space")
