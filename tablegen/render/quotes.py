"""This module writes LaTeX commands that let a paper's text quote numbers from its table, under the key `quote`."""

from tablegen.render.grid import Entry
from tablegen.render.latex_columns import number_column
from tablegen.render.page import Page
from tablegen.render.signatures import SIGNATURE
from tablegen.spec.keys import QUOTE
from tablegen.spec.reader import Spec

# These are the commands of LaTeX, amsmath, amssymb, array and booktabs that someone might take as a number's name.
TAKEN_NAMES = frozenset(
    """
    a b c d H i j k l L o O P r S t u v aa AA ae AE dh DH dj DJ ng NG oe OE ss SS th TH
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi rho varrho sigma tau
    upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ell
    arg cos deg det dim exp gcd inf ker lg lim ln log max min mod Pr Re Im sin sup tan sum prod int sqrt frac binom
    pm mp times div cdot le leq ge geq ne neq approx sim equiv infty partial in to mid top bot perp parallel cap cup
    star ast bullet circ dagger diamond square triangle angle prime bar hat dot tilde vec check not neg flat sharp
    left right middle big Big bigg Bigg over above choose matrix array cases split align gather equation text
    tiny scriptsize footnotesize small normalsize large Large LARGE huge Huge bf it rm sc sf sl tt em emph
    title author date thanks today abstract part section subsection paragraph appendix table figure caption label ref
    cite index item footnote quote center centering document begin input include output par space quad line rule
    value number count time day month year mark span skip box char dimen font meaning string the show long outer
    lower raise global relax def let if else fi or loop repeat empty null stop omit unskip penalty tolerance limits
    protect stretch fill frame vector circle oval put list symbol and centerline mag accent advance divide multiply
    toprule midrule bottomrule cmidrule addlinespace hline multicolumn tabular minipage parbox mbox phantom rlap hspace
    smallskip medskip bigskip linewidth textwidth textheight linespread raggedright ensuremath newcommand selectfont
    """.split()  # noqa: SIM905
)


def check_quoted_names(spec: Spec) -> None:
    """Raise InputError if a name under the spec's key `quote` would redefine a well-known LaTeX command."""
    for name in spec.quotes:
        if name in TAKEN_NAMES:
            raise spec.document.error(("quote", name), f"LaTeX has a command of this name; use one like {name}Value")


def quoted_values(page: Page) -> str:
    """Return a TeX file that defines a command for each number that the spec's `quote` names, as the table shows it.

    Only LaTeX knows all the commands of the user's document, so the file first checks that each name is free.
    """
    spec, checks, commands = page.table.spec, [], []
    if not spec.quotes:
        raise spec.error(QUOTE, "missing; name some cells, as in {bestPower: {criterion: roy, omega: 20}}")
    check_quoted_names(spec)
    for name, wanted in spec.quotes.items():
        cell = number_column([Entry(page.quoted(name, wanted))]).cells[0]
        text = rf"\ensuremath{{{cell[1:-1]}}}" if cell.startswith("$") else cell
        checks.append(rf"\ifdefined\{name}\errmessage{{tablegen: {name} is taken; rename it under quote}}\fi")
        commands.append("\\newcommand{\\" + name + "}{" + text + "}")
    return "\n".join([f"% {SIGNATURE} Each command is a number of the table.", *checks, *commands]) + "\n"
