"""BED files: views and bin tables."""


def read_bed(path):
    raise NotImplementedError


read_bin_file = read_bed
