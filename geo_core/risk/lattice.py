"""One band of a kernel, convolved with the sources by FFT on a lattice."""

from threading import Lock

import numpy as np
from scipy import fft, sparse

from geo_core.arrays import Floats
from geo_core.geometry.grid import Grid
from geo_core.risk.kernel import Kernel
from geo_core.risk.line_integral import Band
from geo_core.risk.pieces import Pieces
from geo_core.risk.tables import window_means

# Spreading sources on the lattice and averaging the kernel over a step blur the result with a
# variance of (1/4 + 1/12) steps squared. Half of that, times the Laplacian, takes it out again.
BLUR = 1 / 6
# FFT rounding is about 1e-16 of the largest possible value; below this share, a value is noise.
NOISE = 1e-13


class Lattice:
    def __init__(self, kernel: Kernel, band: Band, step_m: float) -> None:
        self.kernel, self.band, self.step_m = kernel, band, step_m
        self.radius = int(np.ceil(min(band.fall[1], kernel.reach_m) / step_m + 0.5))
        self._stencil: Floats | None = None
        self._spectra: dict[tuple[int, int], np.ndarray] = {}
        self._lock = Lock()

    def __reduce__(self) -> tuple[type, tuple[Kernel, Band, float]]:
        """Sent to another process without its lock and transforms."""
        return Lattice, (self.kernel, self.band, self.step_m)

    def convolve(self, pieces: Pieces, grid: Grid) -> Floats | None:
        """[channel, row, column] at the grid's centres, still blurred; None if nothing reaches."""
        outer = grid.padded(self.radius)
        pieces = pieces.near(outer.bounds, 2 * self.step_m)
        if not len(pieces):
            return None
        density = _spread(pieces.cut(self.step_m / 2), outer)
        shape = fft.next_fast_len(outer.rows, True), fft.next_fast_len(outer.columns, True)
        spectra, peaks = self._spectrum(shape)
        spectrum = np.zeros(spectra.shape[1:], complex)
        used = np.flatnonzero(density.any(axis=1))
        spectrum[used] = fft.rfft(density[used], shape[1])
        spectrum = fft.fft(spectrum, axis=0, overwrite_x=True)
        noise = NOISE * peaks * pieces.frequency.sum()
        values = np.empty((self.kernel.channels, *grid.shape))
        skip = 2 * self.radius
        for channel, plane in enumerate(values):
            rows = fft.ifft(spectrum * spectra[channel], axis=0, overwrite_x=True)
            plane[:] = fft.irfft(rows[skip : outer.rows], shape[1])[:, skip : outer.columns]
            plane *= plane > noise[channel]
        return values

    def _spectrum(self, shape: tuple[int, int]) -> tuple[np.ndarray, Floats]:
        with self._lock:
            if self._stencil is None:
                self._stencil = self._sample()
            if shape not in self._spectra:
                if len(self._spectra) >= 2:
                    self._spectra.popitem()
                rows = fft.rfft(self._stencil, shape[1])
                self._spectra[shape] = fft.fft(rows, shape[0], axis=1)
            return self._spectra[shape], self._stencil.max(axis=(1, 2))

    def _sample(self) -> Floats:
        """[channel, row, column]: the band around an accident in the middle."""
        offsets = np.arange(-self.radius, self.radius + 1) * self.step_m
        east, north = np.meshgrid(offsets, -offsets)
        distance = np.sqrt(east * east + north * north)
        inside = (distance > self.band.rise[0] - self.step_m) & (distance < offsets[-1])
        stencil = np.zeros((self.kernel.channels, *distance.shape))
        stencil[:, inside] = self._averaged().at(east[inside], north[inside], distance[inside]).T
        return stencil

    def _averaged(self) -> Kernel:
        """The band's means over one step of distance, so that an edge does not alias."""
        fine = 4
        radii = np.arange(self.radius * fine + 1) * self.step_m / fine
        half = self.step_m / 2
        means = window_means(self.kernel.radii, np.maximum(radii - half, 0), radii + half)
        means *= self.band.weight(self.kernel.radii)
        table = self.kernel.values
        values = sparse.csr_array(means) @ table.reshape(len(table), -1)
        return Kernel(radii, values.reshape(len(radii), *table.shape[1:]), self.kernel.edges)


def sharpen(values: Floats) -> Floats:
    """What to add to undo the blur, for all but the outermost cells."""
    change = 4 * values[..., 1:-1, 1:-1]
    for neighbour in (
        values[..., :-2, 1:-1],
        values[..., 2:, 1:-1],
        values[..., 1:-1, :-2],
        values[..., 1:-1, 2:],
    ):
        change -= neighbour
    change *= BLUR
    return change


def _spread(pieces: Pieces, grid: Grid) -> Floats:
    """Frequencies on the grid's centres, by quadratic splines: these blur every source alike."""
    column = pieces.middle[:, 0] / grid.cell_m - grid.west_index - 0.5
    row = grid.north_index - 0.5 - pieces.middle[:, 1] / grid.cell_m
    (rows, by_row), (columns, by_column) = _spline(row, grid.rows), _spline(column, grid.columns)
    index = rows[:, None] * grid.columns + columns[None]
    weight = by_row[:, None] * by_column[None] * pieces.frequency
    density = np.bincount(index.ravel(), weight.ravel(), grid.rows * grid.columns)
    return density.astype(float, copy=False).reshape(grid.shape)


def _spline(position: Floats, size: int) -> tuple[np.ndarray, Floats]:
    nearest = np.rint(position)
    off = position - nearest
    index = nearest.astype(np.intp) + np.array([[-1], [0], [1]])
    weight = np.stack([(0.5 - off) ** 2 / 2, 0.75 - off**2, (0.5 + off) ** 2 / 2])
    return np.clip(index, 0, size - 1), weight * ((index >= 0) & (index < size))
