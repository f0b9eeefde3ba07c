"""Juicer's .hic files, versions 6 to 9, read by github.com/aidenlab/hic-format.

hictkpy merges a query's blocks into one sorted stream, which takes several times as long as
inflating them. Nothing here needs that order across blocks.
"""
