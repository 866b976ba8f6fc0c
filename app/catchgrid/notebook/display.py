"""How a result shows itself at Python's prompt and in a notebook."""

import jinja2

from catchgrid.publish.findings import first_lines
from catchgrid.publish.presentation import presentation_of
from catchgrid.publish.results import Results

_NEXT = "See .table(), .plot(), .map(), .checks, .report() and .export()."
_FOR_ANALYSTS = "For analysts: catchgrid.result(NAME, as_reader=True) gives a copy to send out."
_HTML = """\
<h3>{{ title }}</h3>
{% for line in lines %}<p>{{ line }}</p>{% endfor %}
{% if warnings %}<p><strong>Warnings</strong></p>
<ul>{% for line in warnings %}<li>{{ line }}</li>{% endfor %}</ul>{% endif %}
{% if image %}<img src="{{ image }}" alt="{{ alt }}" style="max-width: 100%">{% endif %}
<p><small>{{ next }}</small></p>
"""


def as_text(results: Results) -> str:
    """Say what a run is and found, and give its weightiest warnings."""
    warnings = [f"warning: {line}" for line in first_lines(results.warnings)]
    return "\n".join([_title(results), *_lines(results), *warnings, _NEXT])


def as_html(results: Results) -> str:
    """Give the same for a notebook, with the report's first figure."""
    from catchgrid.notebook.plots import declared_figures
    from catchgrid.publish.report.pictures import drawing

    first = next(iter(declared_figures(results.kind).values()))
    with drawing() as pictures:
        picture = pictures.start(first, results)
    template = jinja2.Environment(autoescape=True).from_string(_HTML)
    return template.render(
        title=_title(results),
        lines=_lines(results),
        warnings=first_lines(results.warnings),
        image=picture.result() if picture else "",
        alt=first.title,
        next=_NEXT,
    )


def _title(results: Results) -> str:
    return f"{presentation_of(results.kind).title}: {results.name} (run {results.run['id']})"


def _lines(results: Results) -> list[str]:
    """Give the head of the report, a paragraph at a time."""
    head = presentation_of(results.kind).head(results)
    lines = [f"{heading}: {text}" for heading, text in head.facts.items()]
    lines += [*head.result, *head.doubts]
    return [*lines, _FOR_ANALYSTS] if results.caution else lines
