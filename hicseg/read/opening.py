"""From a location and options to an open source, whatever the format."""

from contextlib import ExitStack
from pathlib import Path

from hicseg.errors import UsageError
from hicseg.model.units import format_bp
from hicseg.read.base.faults import reporting_damage
from hicseg.read.base.location import split_location
from hicseg.read.base.names import is_usable_name, no_such_chrom
from hicseg.read.base.options import BINARY_FORMATS, FORMATS, WEIGHT_ACTIONS, ReadOptions
from hicseg.read.base.scratch import as_file
from hicseg.read.base.source import Source
from hicseg.read.base.stream import Stream, is_npz, open_stream
from hicseg.read.formats.hic.reader import read_hic
from hicseg.read.formats.npy import read_npy
from hicseg.read.formats.npz import read_npz
from hicseg.read.text.detect import read_text
from hicseg.read.text.lines import find_encoding, unknown_binary

_HDF5 = b"\x89HDF\r\n\x1a\n"
_MAGIC = {_HDF5: "HDF5", b"HIC\0": "hic", b"\x93NUMPY": "npy"}
_NO_OPTIONS = ReadOptions()


def open_source(location: str, options: ReadOptions = _NO_OPTIONS) -> Source:
    """Open a path, a ``file::group`` URI, a pipe, or ``-`` for standard input."""
    _check_options(options)
    file, group = split_location(location)
    with ExitStack() as resources:
        stream = open_stream(file, resources)
        source = _read(stream, group, options, resources)
        _check_resolution(source, options.resolution, stream.name)
        _check_unused(source, options, stream.name)
        if options.chrom is not None:
            if options.chrom not in source.chroms:
                raise UsageError(f"--chrom: {no_such_chrom(options.chrom, source.chroms)}")
            source.chroms = [options.chrom]
        source.resources = resources.pop_all()
    return source


def _read(stream: Stream, group: str | None, options: ReadOptions, resources: ExitStack) -> Source:
    name = stream.name
    kind = next((kind for magic, kind in _MAGIC.items() if stream.head.startswith(magic)), "text")
    if is_npz(stream.head):
        kind = "npz"
    if kind == "HDF5":
        return _read_hdf5(as_file(stream, resources), name, group, options, resources)
    if kind == "text" and (path := _with_user_block(stream, resources)):
        return _read_hdf5(path, name, group, options, resources)
    _check_kind(kind, name, group, options)
    if kind == "hic":
        return read_hic(as_file(stream, resources), name, options, resources)
    if kind == "npy":
        return read_npy(as_file(stream, resources), name, options)
    if kind == "npz":
        return read_npz(as_file(stream, resources), name, options)
    return read_text(stream, options, resources)


def _with_user_block(stream: Stream, resources: ExitStack) -> Path | None:
    """The file, if HDF5's signature follows 512 bytes of anything, or 1024, 2048 and so on."""
    if stream.path is None and _HDF5 not in stream.head and find_encoding(stream.head):
        return None  # Text from a pipe is read only once.
    path = as_file(stream, resources)
    with reporting_damage(stream.name), path.open("rb") as file:
        for power in range(9, path.stat().st_size.bit_length()):
            file.seek(1 << power)
            if file.read(len(_HDF5)) == _HDF5:
                return path
    if stream.path is None:
        raise unknown_binary(stream.name)
    return None


def _read_hdf5(
    path: Path, name: str, group: str | None, options: ReadOptions, resources: ExitStack
) -> Source:
    # Imported here, because h5py would slow every start.
    from hicseg.read.formats.cool import read_cooler
    from hicseg.read.formats.hdf5 import open_hdf5
    from hicseg.read.formats.hicexplorer import is_hicexplorer, read_hicexplorer

    file = resources.enter_context(open_hdf5(path, name))
    with reporting_damage(name):
        kind = "h5" if is_hicexplorer(file) else "cool"
        _check_kind(kind, name, group, options)
        if kind == "h5":
            return read_hicexplorer(file, name)
        return read_cooler(file, group, name, options)


def _check_options(options: ReadOptions) -> None:
    if options.format is not None and options.format not in FORMATS:
        raise UsageError(f"--format {options.format} is unknown. Choose from {', '.join(FORMATS)}.")
    if options.resolution is not None and options.resolution < 1:
        raise UsageError("--resolution must be at least 1 bp.")
    if options.apply_weights not in (None, *WEIGHT_ACTIONS):
        raise UsageError(f"--apply-weights must be {' or '.join(WEIGHT_ACTIONS)}.")
    if options.bin_base not in (None, 0, 1):
        raise UsageError("--bin-base must be 0 or 1.")
    if options.chrom is not None and not is_usable_name(options.chrom):
        raise UsageError(f"--chrom {options.chrom!r}: give a name without tabs or line breaks.")


def _check_kind(kind: str, name: str, group: str | None, options: ReadOptions) -> None:
    """Refuse the options that this kind of file has no use for."""
    claimed = options.format if options.format in BINARY_FORMATS else "text"
    if options.format is not None and claimed != kind:
        raise UsageError(f"{name} is in {kind} format, not {options.format}. Leave out --format.")
    if group is not None and kind != "cool":
        raise UsageError(f"{name} is not a cooler and has no groups. Leave out '::{group}'.")
    if options.weight_name and kind not in ("cool", "hic"):
        raise UsageError(f"{name} has no weights to apply. Leave out --clr-weight-name.")
    if kind not in ("text", "npy", "npz"):
        options.refuse_bins(name)


def _check_unused(source: Source, options: ReadOptions, name: str) -> None:
    if options.bin_base is not None and source.format != "coo":
        raise UsageError(f"{name} is not a plain list of bin numbers. Leave out --bin-base.")
    # The stored values may be asked for over a scores file that recorded --apply-weights.
    if options.apply_weights and source.weight_name is None and options.weight_name != "":
        raise UsageError(
            f"No weights of {name} are in use. Leave out --apply-weights, or name them with "
            "--clr-weight-name."
        )


def _check_resolution(source: Source, wanted: int | None, name: str) -> None:
    if wanted is not None and wanted != source.resolution:
        actual = format_bp(source.resolution) if source.resolution else "varying width"
        raise UsageError(
            f"{name} has bins of {actual}, not {format_bp(wanted)}, and hicseg does not rebin. "
            "Leave out --resolution."
        )
