from hicseg.model.arrays import IntArray

def format_rows(columns: IntArray, decimals: IntArray, chrom: bytes, axis: bytes) -> bytes:
    """Lines of `chrom`, two of the columns, `axis` and the other columns, between tabs.

    A value counts in units of its column's last decimal. A negative one is printed as nan.
    """
