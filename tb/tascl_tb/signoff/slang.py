"""slang as a second front end: it holds the RTL to Verilog-2005, and every warning is an error."""

import json

import pyslang

from ..sim.build import BuildError, Design

_OPTIONS = (
    *("--std", "1364-2005", "-Weverything", "-Werror"),
    # It objects to each unsigned index times a parameter, which Verilog makes signed.
    "-Wno-arith-op-mismatch",
    # Verilator checks these, and knows that a net named `unused` is meant so.
    *("-Wno-unused-net", "-Wno-unused-but-set-net"),
)


def lint(design: Design) -> pyslang.ast.Compilation:
    """The elaborated design. Raises BuildError, with slang's report, unless it is clean."""
    driver, report = _read(design)
    compilation = driver.createCompilation()
    driver.reportCompilation(compilation, True)
    driver.runAnalysis(compilation)
    if driver.diagEngine.numErrors or driver.diagEngine.numWarnings:
        text = report.getString()[:8000]
        del driver, report, compilation  # a traceback that held them would be reported as a leak
        raise BuildError(f"slang failed:\n{text}")
    return compilation


def modules(design: Design) -> set[str]:
    """Those that the design instantiates, with its parameters as they are."""
    driver, _ = _read(design)
    found, compilation = set[str](), driver.createCompilation()

    def note(node: object) -> None:
        if isinstance(node, pyslang.ast.InstanceSymbol):
            found.add(node.definition.name)

    compilation.getRoot().visit(note)
    return found


def _read(design: Design) -> tuple[pyslang.driver.Driver, pyslang.TextDiagnosticClient]:
    settings = (f"-G{name}={value}" for name, value in design.parameters.items())
    arguments = ["slang", *_OPTIONS, "--top", design.top, *settings, *map(str, design.sources)]
    driver, report = pyslang.driver.Driver(), pyslang.TextDiagnosticClient()
    driver.addStandardArgs()
    driver.diagEngine.clearClients()
    driver.diagEngine.addClient(report)
    line = " ".join(json.dumps(argument, ensure_ascii=False) for argument in arguments)
    if not (driver.parseCommandLine(line) and driver.processOptions() and driver.parseAllSources()):
        raise BuildError("slang could not read the design")
    return driver, report
