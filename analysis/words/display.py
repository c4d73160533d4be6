"""How a result shows itself at a prompt and in a notebook."""

from html import escape


class Displayed:
    """A result that says what it found, and keeps its arrays out of sight."""

    def _title(self) -> str:
        return type(self).__name__

    def _rows(self) -> list[tuple[str, str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join([self._title(), *(f"  {name}: {text}" for name, text in self._rows())])

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left"'
        rows = "".join(
            f"<tr><th {cell}>{escape(name)}</th><td {cell}>{escape(text)}</td></tr>"
            for name, text in self._rows()
        )
        return f"<table><caption {cell}>{escape(self._title())}</caption>{rows}</table>"
