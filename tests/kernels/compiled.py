"""Lets a test call a kernel that only other kernels can."""

import numba

from ranbox_gui.kernels.jit import Compiler

compiled = numba.njit(pipeline_class=Compiler, error_model="numpy", _nrt=False, no_cfunc_wrapper=True)
