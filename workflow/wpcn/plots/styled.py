"""The figure that `plot` returns, which keeps the house style wherever it is saved or shown."""

import contextlib
import io
from collections.abc import Iterator
from typing import Any, Self

import matplotlib as mpl
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.registry import BackendFilter, backend_registry
from matplotlib.figure import Figure

from wpcn.plots import faults
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.render import house_style

_INLINE = ("inline", "module://matplotlib_inline.backend_inline")


class StyledFigure(CaptionedFigure):
    """Ticks and fonts are settled only when a figure is drawn, so drawing needs the style too.

    Pyplot knows of it only while it is shown, so it needs no closing.
    """

    _font_settings: dict[Any, Any]

    @classmethod
    def of(cls, figure: Figure) -> Self:
        """Make a figure one of these, with the fonts that the current style has for its text."""
        figure.__class__ = cls
        assert isinstance(figure, cls)
        figure._font_settings = {key: mpl.rcParams[key] for key in ("font.family", "pdf.fonttype")}
        return figure

    @contextlib.contextmanager
    def _styled(self) -> Iterator[None]:
        with house_style(), mpl.rc_context(self._font_settings):
            yield

    def draw(self, renderer: RendererBase) -> None:
        """Draw in the house style, as a window or a notebook does without saving."""
        with self._styled():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Save in the house style, whatever the caller's settings."""
        with self._styled():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        data = io.BytesIO()
        self.savefig(data, format="png", dpi=150)
        return data.getvalue()

    def show(self, warn: bool = True) -> None:
        """Show it in the notebook, or in a window. A script waits until the window is closed."""
        backend = mpl.get_backend().lower()
        windowless = backend_registry.list_builtin(BackendFilter.NON_INTERACTIVE)  # type: ignore[no-untyped-call]
        if backend in _INLINE:
            from IPython.display import display

            display(self)
        elif backend not in windowless:
            self._show_with_pyplot()
        elif warn:
            faults.warn(
                f"matplotlib's backend is {backend}, which has no window to show a figure in; "
                'save it with .savefig("figure.png")'
            )

    def _show_with_pyplot(self) -> None:
        from matplotlib import pyplot

        try:
            window = pyplot.figure(self)
        except ValueError:  # before 3.11, pyplot takes no figure that it did not make
            window = pyplot.figure(figsize=(self.get_figwidth(), self.get_figheight()), dpi=150)
            panel = window.add_axes((0, 0, 1, 1))
            panel.imshow(pyplot.imread(io.BytesIO(self._repr_png_())))
            panel.set_axis_off()
        try:
            pyplot.show()
        finally:
            if not pyplot.isinteractive():  # or else its window is still open
                pyplot.close(window)
