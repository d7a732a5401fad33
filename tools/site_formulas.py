"""This Sphinx extension typesets formulas as MathML when the site is built, so that a browser needs no network."""

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.application import Sphinx
from sphinx.util import logging

CONVERTER = LatexToMathML(fancy_error=False)


def _mathml(node: nodes.Element, is_displayed: bool) -> str:
    try:
        return CONVERTER.convert_with_local_state(node.astext(), displaystyle=is_displayed)
    except LatexError as error:
        logging.getLogger(__name__).warning(f"cannot typeset {node.astext()}: {error}", location=node)
        return ""


def _inline(writer, node: nodes.math) -> None:
    writer.body.append(_mathml(node, is_displayed=False))
    raise nodes.SkipNode


def _displayed(writer, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="formula">{_mathml(node, is_displayed=True)}</div>\n')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_inline, None), (_displayed, None))
