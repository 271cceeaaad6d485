"""Turns the options that every subcommand shares into a configuration."""

from argparse import Namespace

from tascl.config import Config
from tascl.config_file import load_config
from tascl.errors import InputError
from tascl.frozen_file import read_information

_OVERRIDES = ("n", "k", "crc", "list_small", "list_large", "beta", "zeta", "policy")


def config_from(arguments: Namespace, default: str = "paper") -> Config:
    changes = {
        name: value for name in _OVERRIDES if (value := getattr(arguments, name)) is not None
    }
    config = load_config(arguments.config or default)
    if arguments.frozen is None:
        if arguments.frozen_form is not None:
            raise InputError("--frozen-form needs --frozen")
        return config.replace(**changes)
    config = config.replace(**changes, information=None, construction="auto")
    positions = read_information(arguments.frozen, config.n, config.k, arguments.frozen_form)
    return config.replace(information=positions)
