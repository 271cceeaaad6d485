"""The ECP5 parts, packages and speed grades that nextpnr has."""

from dataclasses import dataclass

from tascl.errors import InputError, check_choice

# By nextpnr's name of a package: its code in Lattice's order numbers.
_PACKAGE_CODES = {"TQFP144": "TG144", "CABGA256": "BG256", "CSFBGA285": "MG285"}
_PACKAGE_CODES |= {"CABGA381": "BG381", "CABGA554": "BG554", "CABGA756": "BG756"}

_PINS_25 = {"CSFBGA285": 118, "CABGA256": 197, "CABGA381": 197}
_PINS_45 = {"CSFBGA285": 118, "CABGA256": 197, "CABGA381": 203, "CABGA554": 245}
_PINS_85 = {"CSFBGA285": 118, "CABGA381": 205, "CABGA554": 259, "CABGA756": 365}


@dataclass(frozen=True)
class Die:
    option: str  # that names it to nextpnr
    pins: dict[str, int]  # by package, the largest last
    speeds: tuple[int, ...] = (6, 7, 8)


DIES = {
    "LFE5U-12F": Die("--12k", {"TQFP144": 98} | _PINS_25),
    "LFE5U-25F": Die("--25k", {"TQFP144": 98} | _PINS_25),
    "LFE5U-45F": Die("--45k", {"TQFP144": 98} | _PINS_45),
    "LFE5U-85F": Die("--85k", _PINS_85),
    "LFE5UM-25F": Die("--um-25k", _PINS_25),
    "LFE5UM-45F": Die("--um-45k", _PINS_45),
    "LFE5UM-85F": Die("--um-85k", _PINS_85),
    "LFE5UM5G-25F": Die("--um5g-25k", _PINS_25, (8,)),
    "LFE5UM5G-45F": Die("--um5g-45k", _PINS_45, (8,)),
    "LFE5UM5G-85F": Die("--um5g-85k", _PINS_85, (8,)),
}


@dataclass(frozen=True)
class Part:
    die: str = "LFE5U-85F"
    package: str = "CABGA756"
    speed: int = 8

    @classmethod
    def choose(cls, die: str | None, package: str | None, speed: int | None) -> "Part":
        """As a user names it. By default it has the die's largest package and its fastest grade."""
        die = cls.die if die is None else die.upper()
        check_choice("part", die, DIES)
        packages, speeds = list(DIES[die].pins), DIES[die].speeds
        by_code = {code: name for name, code in _PACKAGE_CODES.items()}
        package = packages[-1] if package is None else by_code.get(package.upper(), package.upper())
        if package not in packages:
            raise InputError(f"an {die} has no package {package!r}; it has {', '.join(packages)}")
        if speed is not None and speed not in speeds:
            grades = ", ".join(map(str, speeds))
            raise InputError(f"an {die} has no speed grade {speed}; it has {grades}")
        return cls(die, package, speed or speeds[-1])

    @property
    def pins(self) -> int:
        return DIES[self.die].pins[self.package]

    @property
    def options(self) -> str:
        """For nextpnr."""
        return f"{DIES[self.die].option} --package {self.package} --speed {self.speed}"

    def __str__(self) -> str:
        return f"{self.die}-{self.speed}{_PACKAGE_CODES[self.package]}"


BOARDS = {
    "ULX3S": Part("LFE5U-85F", "CABGA381", 6),
    "OrangeCrab": Part("LFE5U-85F", "CSFBGA285", 8),
    "ECPIX-5": Part("LFE5UM5G-85F", "CABGA554", 8),
}
