"""Fills in the files of `templates/`. In HTML, all text is escaped."""

from typing import Any

import jinja2


def render(template: str, /, **values: Any) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("tascl_tools"),
        autoescape=jinja2.select_autoescape(),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    return templates.get_template(template).render(**values)
