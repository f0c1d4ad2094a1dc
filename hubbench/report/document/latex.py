r"""A table as LaTeX, to \input in a paper."""

import textwrap

from hubbench.report.document.model import Cell, Table

_LONG_TABLE = 40
_ESCAPES = str.maketrans(
    {letter: f"\\{letter}" for letter in "&%$#_{}"}
    | {letter: f"{{{letter}}}" for letter in "[]*"}  # After \\ they would be read as its options.
    | dict.fromkeys(map(chr, range(32)), " ")
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        "\N{NO-BREAK SPACE}": r"\,",
    }
)


def escaped(text: str) -> str:
    """Two hyphens in a name stay two hyphens, while a real dash becomes LaTeX's."""
    return text.translate(_ESCAPES).replace("--", "-{}-").replace("\N{EN DASH}", "--")


def render_latex(table: Table, caption: str, label: str) -> str:
    sides = ["r" if column.show else "l" for column in table.columns]
    titles = (
        _stacked(c.title, side, "b", 14) for c, side in zip(table.columns, sides, strict=True)
    )
    head = [r"\toprule", " & ".join(titles) + r" \\", r"\midrule"]
    rows = [" & ".join(map(_cell, row)) + r" \\" for row in table.cells()]
    title = rf"\caption{{{escaped(caption)}}}\label{{tab:{label}}}"
    if len(rows) > _LONG_TABLE:
        lines = [
            r"% Needs \usepackage{booktabs,longtable}; a wide table may need a landscape page.",
            rf"\begingroup\scriptsize\begin{{longtable}}{{{''.join(sides)}}}",
            *(rf"{title} \\", *head, r"\endfirsthead", *head, r"\endhead"),
            *(*rows, r"\bottomrule", r"\end{longtable}\endgroup"),
        ]
    else:
        lines = [
            r"% Needs \usepackage{booktabs,graphicx}.",
            *(r"\begin{table}", r"\centering\small", title),
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{''.join(sides)}}}",
            *(*head, *rows, r"\bottomrule", r"\end{tabular}}", r"\end{table}"),
        ]
    return "\n".join(lines) + "\n"


def _cell(cell: Cell) -> str:
    if isinstance(cell.value, str):
        text = _stacked(cell.text, "l", "t", 48)
    else:
        text = escaped(cell.text).replace("-", "$-$", cell.text.startswith("-"))
    return rf"\textbf{{{text}}}" if cell.marked else text


def _stacked(text: str, side: str, anchor: str, width: int) -> str:
    """Long text in several lines, since these columns do not wrap."""
    lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    if len(lines) < 2:
        return escaped(text)
    body = r"\\".join(map(escaped, lines))
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"
