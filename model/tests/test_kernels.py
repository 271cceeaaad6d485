"""The compiled code's cache, and its vector operations on every instruction set."""

import importlib
import os
import subprocess
import sys

import llvmlite.binding as llvm
import numpy as np
import pytest
from llvmlite import ir
from numba import njit

from tascl.decoders.kernels import shuffles
from tascl.decoders.kernels.simd import lanes, rows_at

KERNEL = """
from tascl.decoders.kernels.jit import compiled
from .near import STEP

@compiled
def advance(x):
    return x + STEP
"""


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A compiled function, and a constant that it takes from two imports away."""
    folder = tmp_path / "trial"
    (folder / "deep").mkdir(parents=True)
    (folder / "kernel.py").write_text(KERNEL)
    (folder / "near.py").write_text("from .deep import far\nSTEP = far.STEP")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    return folder


def test_cached_code_lasts_until_anything_that_it_imports_changes(package):
    for step, hits in ((1, 0), (1, 1), (2, 0)):
        (package / "deep/far.py").write_text(f"STEP = {step}")
        importlib.invalidate_caches()
        advance = importlib.import_module("trial.kernel").advance
        assert (advance(10), advance.stats.cache_hits.total()) == (10 + step, hits)
        for name in [name for name in sys.modules if name.split(".")[0] == "trial"]:
            del sys.modules[name]


def test_cached_kernels_run_without_the_compiler(rng):
    """Only a new process shows that their code needs no symbol which the compiler would bring."""
    script = f"""
import sys, tascl
from tascl.core.traffic import Traffic
from tascl.decoders import fixed_fast
config = tascl.load_config("small")
frames = Traffic(config, 9.0, {rng.integers(1 << 30)}).frames(0, 8)
right = (fixed_fast.decode(config.large, frames.llrs).payload == frames[0]).all()
print(right, "numba.np.arraymath" in sys.modules)
"""
    said = [subprocess.check_output([sys.executable, "-c", script], text=True) for _ in range(2)]
    assert said[1].split() == ["True", "False"]


def offered(path):
    """Skips unless this processor can run it."""
    features = {f"+{name}" for name, there in llvm.get_host_cpu_features().items() if there}
    machine = llvm.get_process_triple().split("-")[0].replace("arm64", "aarch64")
    if not shuffles.PATHS[path][0] <= {machine, *features}:
        pytest.skip(f"this processor has no {path}")


@pytest.mark.parametrize("path", shuffles.PATHS)
def test_each_path_permutes(path, rng, monkeypatch):
    offered(path)
    monkeypatch.setattr(shuffles, "vector_path", lambda: path)

    def permute(small, large, index):
        bytes_, words, places = rows_at(small, 0), rows_at(large, 0), rows_at(index, 0)[0]
        bytes_[1], bytes_[2] = shuffles.permute(bytes_, places), shuffles.permute(bytes_[0], places)
        words[1], words[2] = shuffles.permute(words, places), shuffles.permute(words[0], places)

    permute = njit(permute)
    for _ in range(50):
        small = rng.integers(-(2**7), 2**7, (3, 32), np.int8)
        large = rng.integers(-(2**15), 2**15, (3, 32), np.int16)
        permute(small, large, index := rng.integers(0, 32, 32, np.int8))
        assert (small[1:] == small[0, index]).all()
        assert (large[1:] == large[0, index]).all()


@pytest.mark.parametrize(
    ("path", "triple", "features", "instruction", "count"),
    [
        ("AVX-512", "x86_64-linux-gnu", "+avx512vbmi,+avx512vl", "vpermb", 1),
        ("AVX2", "x86_64-linux-gnu", "+avx2", "vpshufb", 2),
        ("SSSE3", "x86_64-linux-gnu", "+ssse3", "pshufb", 4),
        ("NEON", "aarch64-linux-gnu", "+neon", "tbl", 2),
    ],
)
def test_each_path_compiles_for_its_processor(path, triple, features, instruction, count):
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    module, half = ir.Module(), lanes(8, 16)
    function = ir.Function(module, ir.FunctionType(lanes(8), [half, half, lanes(8)]), "permute")
    builder = ir.IRBuilder(function.append_basic_block())
    builder.ret(shuffles.PATHS[path][1](builder, function.args[:2], function.args[2]))
    machine = llvm.Target.from_triple(triple).create_target_machine(features=features)
    assert machine.emit_assembly(llvm.parse_assembly(str(module))).count(instruction) == count


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "features"), [("AVX2", "+avx2"), ("SSSE3", "+ssse3"), ("generic", "")]
)
def test_fast_equals_plain_on_lesser_processors(path, features, seed):
    offered(path if features else "SSSE3")
    program = f"""if True:
        import numpy as np
        from tascl.core.config import NAMED
        from tascl.core.traffic import Traffic
        from tascl.decoders import fixed_fast, fixed_plain
        from tascl.decoders.kernels.shuffles import vector_path
        payload, llrs, _ = Traffic(NAMED["small"], 30, {seed}).frames(0, 9)
        assert ((llrs < 0) == NAMED["small"].code.encode(payload)).all()
        llrs = Traffic(NAMED["small"], 0, {seed}).frames(0, 40).llrs
        for size, bits in ((1, 7), (5, 8), (32, 7), (1, 10), (32, 10)):
            spec = NAMED["small"].replace(list_large=size, llr_bits=bits).large
            for fast, plain in zip(fixed_fast.decode(spec, llrs), fixed_plain.decode(spec, llrs)):
                assert (fast == plain).all()
        print(vector_path())
    """
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": features}
    said = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert said.strip() == path
